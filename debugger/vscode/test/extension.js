// The grammars, read by the library that VS Code reads them with.

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const oniguruma = require('vscode-oniguruma');
const textmate = require('vscode-textmate');
const { grammars } = require('../package.json').contributes;

const wasm = fs.readFileSync(require.resolve('vscode-oniguruma/release/onig.wasm'));
const registry = new textmate.Registry({
  onigLib: oniguruma.loadWASM(wasm).then(() => oniguruma),
  loadGrammar: async (scope) => require(path.join('..', grammars.find((it) => it.scopeName === scope).path)),
});

// For each language, some lines, and the first word of the scope of each piece that is coloured.
const SAMPLES = {
  cpl: ["let real x' = F['a|'', 2] || let", "keyword:let storage:real entity:F string:' string:a constant:|' string:' constant:2 comment:|| let"],
  lcc: ['1.5: TYPE ‘#’ □ 2 Δ IF', 'entity:1.5: keyword:TYPE string:‘ string:# string:’ keyword:□ constant:2 comment:Δ IF'],
  mcl: ['# a\n.let n be length("#") + &1', 'comment:# a keyword:.let keyword:be support:length string:"#" variable:&1'],
  ccp: ["L: >a$$$\njump(L) # b", 'entity:L: string:> string:a constant:$$ string:$ keyword:jump comment:# b'],
  arpas: ["* a\nL LDA* 12B", 'comment:* a entity:L keyword:LDA* constant:12B'],
  bal: ["* a\nL MVC 0(L'X,R1),=C'A'", "comment:* a entity:L keyword:MVC constant:0 keyword:L' variable:R1 string:'A'"],
};

for (const { language, scopeName } of grammars) {
  test(`${language} is coloured`, async () => {
    const [grammar, [text, expected]] = [await registry.loadGrammar(scopeName), SAMPLES[language]];
    let state = textmate.INITIAL;
    const pieces = text.split('\n').flatMap((line) => {
      const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
      state = ruleStack;
      const coloured = tokens.filter(({ scopes }) => scopes.length > 1);
      return coloured.map((it) => `${it.scopes.at(-1).split('.')[0]}:${line.slice(it.startIndex, it.endIndex)}`);
    });
    assert.equal(pieces.join(' '), expected);
  });
}
