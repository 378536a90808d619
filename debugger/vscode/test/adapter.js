// `coreloom dap`, driven by Microsoft's test client. CORELOOM names the command.

const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { test } = require('node:test');
const { DebugClient } = require('@vscode/debugadapter-testsupport');

const CORELOOM = process.env.CORELOOM ?? path.join(__dirname, '../../../target/debug/coreloom');
const THREAD = { threadId: 1 };

// Each adds 1, 2 and 3 to SUM on `line`, goes on to the line after it, and at the end prints the sum.
const PROGRAMS = [
  { file: 'a.cpl', line: 3, sum: 'Sum', text: `let Sum = 0
for i = 1 to 3 do
$( Sum := Sum + i
   Write[''] $)
Print[Sum]
` },
  { file: 'a.lcc', line: 1, sum: 'SUM', text: `1.1: SUM := SUM + I
1.2: LAST := I
SUM := 0
FOR I FROM 1 TO 3 DO PART 1
TYPE SUM
` },
  { file: 'a.mcl', line: 3, sum: 'sum', text: `.let sum be 0
.for i = 1, 2, 3 do (
  .let sum be sum + i
  .let last be i
)
.print sum
` },
  { file: 'a.ccp', line: 2, sum: 'SUM', conditions: ['EQUAL(SUM, 3)', 'GRTR(SUM, 1)'], text: `SUM = 0, I = 1,
AGAIN: SUM = SUM + I,
I = I + 1,
GRTR(I, 3) FJUMP(AGAIN)
CNNUST(LINE, SUM) COMMENT(LINE)
` },
  ...[{}, { with: 'cp' }].map((settings) => ({ file: 'a.arpas', line: 3, sum: 'SUM', settings, text: `SUMS    IDENT
AGAIN   LDA     I
        ADM     SUM
        MIN     I
        SKE     =3
        BRU     AGAIN
        LDA     SUM
        LDB     =10
        LDX     =1
        BRS     36
        BRS     10
I       DATA    1
SUM     DATA    0
$STAT   DATA    -1
        END     AGAIN
` })),
  { file: 'a.bal', line: 6, sum: 'SUM', text: `SUMS     CSECT
         USING SUMS,R15
         LA    R2,1
AGAIN    L     R3,SUM
         AR    R3,R2
         ST    R3,SUM
         LA    R2,1(,R2)
         C     R2,=F'3'
         BNH   AGAIN
         L     R3,SUM
         XDECO R3,LINE
         XPRNT LINE,12
         SR    R15,R15
         BR    R14
SUM      DC    F'0'
LINE     DS    CL12
         YREGS
         END
` },
];

class Editor extends DebugClient {
  static async open(context, { file, text, settings }) {
    const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'coreloom-'));
    const editor = new Editor(CORELOOM, 'dap', 'coreloom', { env: { ...process.env, XDG_STATE_HOME: folder } });
    // It only keeps a failing test from hanging.
    editor.defaultTimeout = 60_000;
    editor.source = { path: path.join(folder, file) };
    editor.settings = { program: editor.source.path, cwd: folder, ...settings };
    editor.printed = { stdout: '', stderr: '', console: '' };
    editor.on('output', ({ body }) => (editor.printed[body.category] += body.output));
    fs.writeFileSync(editor.source.path, text);
    await editor.start();
    context.after(() => editor.stop().then(() => fs.rmSync(folder, { recursive: true })));
    return editor;
  }

  async ask(command, request) {
    return (await this.send(command, request)).body;
  }

  async until(event, command, request = THREAD) {
    return (await Promise.all([this.waitForEvent(event), this.send(command, request)]))[0].body;
  }

  async frame() {
    return (await this.ask('stackTrace', THREAD)).stackFrames[0];
  }

  async move(command, request) {
    const { reason } = await this.until('stopped', command, request);
    return [reason, (await this.frame()).line];
  }

  // The 940 shows a word in octal and then in decimal, so the last number counts.
  async number(expression) {
    const { result } = await this.ask('evaluate', { expression, frameId: (await this.frame()).id, context: 'watch' });
    return Number(result.match(/\d+/g).at(-1));
  }

  async breakAt(...breakpoints) {
    return (await this.ask('setBreakpoints', { source: this.source, breakpoints })).breakpoints;
  }

  async find(name) {
    const { scopes } = await this.ask('scopes', { frameId: (await this.frame()).id });
    for (const { variablesReference } of scopes) {
      const { variables } = await this.ask('variables', { variablesReference });
      if (variables.some((variable) => variable.name === name)) return { variablesReference, name };
    }
    assert.fail(`no scope has ${name}`);
  }

  async stopAt(line) {
    await this.hitBreakpoint(this.settings, { path: this.source.path, line });
  }
}

for (const program of PROGRAMS) {
  const { line, sum, conditions: [isThree, isAboveOne] = [`${sum} = 3`, `${sum} > 1`] } = program;
  const check = (what, body) =>
    test(`${program.file} ${program.settings?.with ?? ''}: ${what}`, async (context) => body(await Editor.open(context, program)));

  check('it steps and continues, forwards and backwards', async (editor) => {
    await editor.stopAt(line);
    assert.deepEqual(await editor.move('continue'), ['breakpoint', line]);
    assert.deepEqual(await editor.move('next'), ['step', line + 1]);
    assert.equal(await editor.number(sum), 3);
    assert.equal((await editor.move('stepBack'))[1], line);
    assert.equal(await editor.number(sum), 1);
    assert.deepEqual(await editor.move('reverseContinue'), ['breakpoint', line]);
    assert.equal(await editor.number(sum), 0);
    assert.equal((await editor.move('reverseContinue'))[0], 'entry');
    await editor.breakAt();
    assert.deepEqual(await editor.until('exited', 'continue'), { exitCode: 0 });
    assert.equal(editor.printed.stdout.trim().split(/\s/).at(-1), '6');
  });

  check('conditions and logs work when they are set before launch', async (editor) => {
    await editor.initializeRequest();
    await editor.breakAt({ line, condition: isThree }, { line: line + 1, condition: isAboveOne, logMessage: `got {${sum}}.` });
    await editor.configurationDoneRequest();
    assert.deepEqual(await editor.move('launch', editor.settings), ['breakpoint', line]);
    assert.equal(await editor.number(sum), 3);
    assert.match(editor.printed.console, /^got [^\n]*3\)?\.\n$/);
  });

  check('a hit condition picks the same pass in both directions', async (editor) => {
    await editor.stopAt(line);
    const before = await editor.number(sum);
    const [wrong] = await editor.breakAt({ line, hitCondition: 'often' });
    assert.match(wrong.message, /hit condition/);
    await editor.breakAt({ line, hitCondition: '2' });
    assert.deepEqual(await editor.move('continue'), ['breakpoint', line]);
    const there = await editor.number(sum);
    assert.ok(there > before + 1);
    assert.equal((await editor.move('reverseContinue'))[0], 'entry');
    assert.deepEqual(await editor.move('continue'), ['breakpoint', line]);
    assert.equal(await editor.number(sum), there);
  });

  check('a variable is watched and set', async (editor) => {
    await editor.stopAt(line);
    await editor.breakAt();
    const { dataId } = await editor.ask('dataBreakpointInfo', await editor.find(sum));
    await editor.ask('setDataBreakpoints', { breakpoints: [{ dataId }] });
    assert.equal((await editor.move('continue'))[0], 'data breakpoint');
    assert.equal(await editor.number(sum), 1);
    await editor.ask('setDataBreakpoints', { breakpoints: [] });
    assert.match((await editor.ask('setVariable', { ...(await editor.find(sum)), value: '40' })).value, /40/);
    await editor.until('terminated', 'continue');
    assert.match(editor.printed.stdout, /45/);
  });

  check('instructions are listed, stepped and stopped at', async (editor) => {
    await editor.stopAt(line);
    await editor.breakAt();
    const here = async () => (await editor.frame()).instructionPointerReference;
    const request = { memoryReference: await here(), instructionOffset: -50, instructionCount: 100 };
    const { instructions } = await editor.ask('disassemble', request);
    assert.deepEqual([instructions.length, instructions[50].address, instructions[50].line], [100, await here(), line]);
    await editor.move('stepIn', { ...THREAD, granularity: 'instruction' });
    assert.equal(await here(), instructions[51].address);
    await editor.move('stepBack', { ...THREAD, granularity: 'instruction' });
    await editor.ask('setInstructionBreakpoints', { breakpoints: [{ instructionReference: instructions[51].address }] });
    assert.equal((await editor.move('continue'))[0], 'instruction breakpoint');
  });
}

for (const [file, word] of [['a.arpas', '000001'], ['a.bal', '00000001']]) {
  test(`${file}: memory is read as bytes`, async (context) => {
    const program = PROGRAMS.find((it) => it.file === file);
    const editor = await Editor.open(context, program);
    await editor.stopAt(program.line + 1);
    const { memoryReference } = await editor.ask('evaluate', { expression: 'SUM', context: 'watch' });
    const read = async (offset, count) =>
      Buffer.from((await editor.ask('readMemory', { memoryReference, offset, count })).data, 'base64').toString('hex');
    assert.equal(await read(0, word.length / 2), word);
    assert.equal(await read(word.length / 2 - 1, 1), '01');
    assert.equal(await read(2 ** 40, 4), '');
  });
}

test("the Compiler Package's own source comes from the adapter", async (context) => {
  const text = fs.readFileSync(path.join(__dirname, '../../../examples/desk.arpas'));
  const editor = await Editor.open(context, { file: 'desk.arpas', text, settings: { inputText: ' 1+2\n' } });
  await editor.launch(editor.settings);
  await editor.ask('setFunctionBreakpoints', { breakpoints: [{ name: 'LKUPN' }, { name: 'CPL' }] });
  assert.equal((await editor.move('configurationDone'))[0], 'function breakpoint');
  const { source, line } = await editor.frame();
  const { content } = await editor.ask('source', { sourceReference: source.sourceReference });
  assert.match(source.name, /^cp\//);
  assert.match(content.split('\n')[line - 1], /^\S*\s+[A-Z]+/);
});

test('an endless program is paused', async (context) => {
  const editor = await Editor.open(context, { file: 'a.cpl', text: "Print['begun']\nL: go to L\n" });
  await Promise.all([editor.configurationSequence(), editor.launch(editor.settings), editor.waitForEvent('output')]);
  assert.deepEqual(await editor.move('pause'), ['pause', 2]);
});
