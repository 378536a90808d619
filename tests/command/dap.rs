//! `coreloom dap`. The tests in `debugger/vscode` take every language through another's client.

use std::io::Write;
use std::process::Child;

use serde_json::{Value, json};

use crate::support::{ENDLESS, Folder, Watcher};

const SQUARES: &str = "\
let Squares = Newarray[real, (1, 300)]
let Square[n] == result of
$( let s = n * n
   result is s $)
|| Each turn stores a square.
for i = 1 to 300 do
   Squares[i] := Square[i]
Print[Squares[3]]
";

struct Editor {
    folder: Folder,
    adapter: Child,
    messages: Watcher,
    /// The events that have come and not been waited for.
    events: Vec<Value>,
    printed: String,
}

impl Editor {
    fn new(files: &[(&str, &str)]) -> Self {
        let folder = Folder::new();
        files.iter().for_each(|(name, text)| folder.write(name, text));
        let mut adapter = folder.spawn("dap");
        let messages = Watcher::new(adapter.stdout.take().unwrap());
        let mut editor = Self { folder, adapter, messages, events: Vec::new(), printed: String::new() };
        editor.ask("initialize", json!({ "adapterID": "coreloom" }));
        editor
    }

    /// Launches the first file.
    fn launched(files: &[(&str, &str)], mut settings: Value) -> Self {
        let mut editor = Self::new(files);
        settings["program"] = files[0].0.into();
        editor.ask("launch", settings);
        editor.ask("configurationDone", Value::Null);
        editor
    }

    fn at_entry(files: &[(&str, &str)]) -> Self {
        let mut editor = Self::launched(files, json!({ "stopOnEntry": true }));
        assert_eq!(editor.event("stopped")["reason"], "entry");
        editor
    }

    /// Every byte that comes must belong to a message.
    fn receive(&mut self) -> Value {
        let header = self.messages.expect("\r\n\r\n");
        let length: usize = header.strip_prefix("Content-Length: ").unwrap().trim_end().parse().unwrap();
        let mut body = String::new();
        while body.len() < length {
            body += &self.messages.expect("}");
        }
        let message: Value = serde_json::from_str(&body).unwrap();
        self.printed += message["body"]["output"].as_str().unwrap_or_default();
        self.events.extend(message.get("event").map(|_| message.clone()));
        message
    }

    fn send(&mut self, body: &str) -> Value {
        write!(self.adapter.stdin.as_ref().unwrap(), "Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
        std::iter::repeat_with(|| self.receive()).find(|message| message["type"] == "response").unwrap()
    }

    fn request(&mut self, command: &str, arguments: Value) -> Value {
        self.send(
            &json!({ "seq": 1, "type": "request", "command": command, "arguments": arguments }).to_string(),
        )
    }

    #[track_caller]
    fn ask(&mut self, command: &str, arguments: Value) -> Value {
        let mut response = self.request(command, arguments);
        assert_eq!(response["success"], true, "{response}");
        response["body"].take()
    }

    #[track_caller]
    fn refuses(&mut self, command: &str, arguments: Value, words: &str) {
        let response = self.request(command, arguments);
        assert!(response["message"].as_str().is_some_and(|message| message.contains(words)), "{response}");
    }

    fn event(&mut self, name: &str) -> Value {
        loop {
            if let Some(index) = self.events.iter().position(|event| event["event"] == name) {
                return self.events.remove(index)["body"].take();
            }
            self.receive();
        }
    }

    /// The innermost frame, once a motion has stopped for this reason.
    #[track_caller]
    fn stops(&mut self, command: &str, reason: &str) -> Value {
        self.ask(command, Value::Null);
        assert_eq!(self.event("stopped")["reason"], reason);
        self.ask("stackTrace", Value::Null)["stackFrames"][0].take()
    }

    fn break_at(&mut self, file: &str, line: u32) -> Value {
        let source = json!({ "path": self.folder.path(file) });
        self.ask("setBreakpoints", json!({ "source": source, "breakpoints": [{ "line": line }] }))["breakpoints"][0].take()
    }

    fn enter(&mut self, line: &str) -> Value {
        self.ask("evaluate", json!({ "expression": line, "context": "repl" }))
    }

    fn await_text(&mut self, text: &str) {
        while !self.printed.contains(text) {
            self.receive();
        }
    }

    #[track_caller]
    fn exits(&mut self, status: u8) -> &str {
        assert_eq!(self.event("exited")["exitCode"], status, "{}", self.printed);
        self.event("terminated");
        &self.printed
    }
}

impl Drop for Editor {
    /// The end of its input must end the adapter, whatever the program is doing.
    fn drop(&mut self) {
        while self.adapter.stdin.take().is_some() || self.messages.next_piece().is_some() {}
        assert!(self.adapter.wait().unwrap().success() || std::thread::panicking());
    }
}

#[test]
fn a_breakpoint_set_before_launch_is_verified_by_it() {
    let mut editor = Editor::new(&[("a.cpl", SQUARES)]);
    assert_eq!(editor.break_at("a.cpl", 5)["verified"], false);
    editor.ask("configurationDone", Value::Null);
    editor.ask("launch", json!({ "program": "a.cpl" }));
    let breakpoint = editor.event("breakpoint")["breakpoint"].take();
    assert_eq!((&breakpoint["verified"], &breakpoint["line"]), (&json!(true), &json!(6)));
    assert_eq!(editor.event("stopped")["hitBreakpointIds"], json!([breakpoint["id"]]));
    assert_eq!(editor.break_at("a.cpl", 99)["reason"], "failed");
}

#[test]
fn calls_are_listed_and_left() {
    let mut editor = Editor::at_entry(&[("a.cpl", SQUARES)]);
    editor.ask(
        "setFunctionBreakpoints",
        json!({ "breakpoints": [{ "name": "Square", "condition": "n = 3" }] }),
    );
    assert_eq!(editor.stops("continue", "function breakpoint")["name"], "Square");
    let outer = editor.ask("stackTrace", json!({ "startFrame": 1, "levels": 20 }));
    assert_eq!((&outer["totalFrames"], &outer["stackFrames"][0]["line"]), (&json!(2), &json!(7)));
    let value =
        editor.ask("evaluate", json!({ "expression": "i + 1", "frameId": outer["stackFrames"][0]["id"] }));
    assert_eq!(value["result"], "4");
    assert_eq!(editor.stops("stepOut", "step")["line"], 7);
    editor.ask("stepOut", Value::Null);
    assert_eq!(editor.exits(0), "9\n");
}

#[test]
fn an_array_is_paged_and_its_elements_are_set() {
    let mut editor = Editor::at_entry(&[("a.cpl", SQUARES)]);
    editor.break_at("a.cpl", 8);
    editor.stops("continue", "breakpoint");
    let array = editor.enter("Squares");
    assert_eq!(array["indexedVariables"], 300);
    let page = json!({ "variablesReference": array["variablesReference"], "filter": "indexed", "start": 298, "count": 9 });
    let elements = editor.ask("variables", page.clone())["variables"].take();
    assert_eq!(
        (elements.as_array().unwrap().len(), &elements[1]["evaluateName"]),
        (2, &json!("Squares[300]"))
    );
    editor.ask(
        "setVariable",
        json!({ "variablesReference": array["variablesReference"], "name": "[3]", "value": "7" }),
    );
    editor.ask("continue", Value::Null);
    assert_eq!(editor.exits(0), "7\n");
    editor.refuses("variables", page, "moved");
}

#[test]
fn the_console_takes_the_debuggers_commands() {
    let mut editor = Editor::launched(&[("a.cpl", SQUARES)], json!({ "stopOnExit": true }));
    assert_eq!(editor.event("stopped")["reason"], "exit");
    editor.enter("`why Squares[2]");
    editor.event("continued");
    assert_eq!(editor.event("stopped")["reason"], "goto");
    assert_eq!(editor.enter("i")["result"], "2");
    editor.refuses("evaluate", json!({ "expression": "`frobnicate" }), "no command");
    editor.stops("continue", "exit");
    editor.ask("continue", Value::Null);
    assert_eq!(editor.exits(0).lines().filter(|&line| line == "9").count(), 1);
}

#[test]
fn an_error_stops_the_program_unless_it_is_not_debugged() {
    let files = [("a.cpl", "let x = 0\nPrint[1/x]\n")];
    let mut editor = Editor::at_entry(&files);
    assert_eq!(editor.stops("continue", "exception")["line"], 2);
    assert!(editor.ask("exceptionInfo", Value::Null)["description"].as_str().unwrap().contains("zero"));
    editor.ask("continue", Value::Null);
    editor.exits(1);
    assert!(
        Editor::launched(&files, json!({ "noDebug": true, "stopOnEntry": true }))
            .exits(1)
            .contains("a.cpl:2")
    );
}

#[test]
fn input_is_a_file_a_text_or_typed() {
    let files = [("a.cpl", "let x, y = 0, 0\nRead[x, y]\nPrint[x y]\n"), ("data", "6 7")];
    assert_eq!(Editor::launched(&files, json!({ "input": "data" })).exits(0), "42\n");
    assert_eq!(Editor::launched(&files, json!({ "inputText": "2\n3" })).exits(0), "6\n");
    let mut editor = Editor::launched(&files, json!({}));
    editor.await_text("typed here");
    editor.stops("pause", "pause");
    editor.ask("continue", Value::Null);
    editor.enter("5 5");
    assert!(editor.exits(0).ends_with("25\n"));
}

#[test]
fn a_running_program_takes_breakpoints_and_ends_with_the_editor() {
    let mut editor = Editor::launched(&[("a.cpl", ENDLESS)], json!({}));
    editor.await_text("begun");
    editor.refuses("setExpression", json!({ "expression": "x", "value": "1" }), "running");
    editor.break_at("a.cpl", 2);
    assert_eq!(editor.event("stopped")["reason"], "breakpoint");
    editor.break_at("a.cpl", 1);
    editor.ask("continue", Value::Null);
}

#[test]
fn host_programs_do_not_get_the_protocols_streams() {
    let files = [("a.mcl", "cat\necho &1\nsh -c \"echo also >/dev/stdout; cat /dev/stdin\"\n")];
    assert_eq!(Editor::launched(&files, json!({ "args": ["--word"] })).exits(0), "--word\nalso\n");
    let mut editor = Editor::launched(&files, json!({ "sandbox": true }));
    assert!(editor.event("stopped")["text"].as_str().unwrap().contains("--sandbox"));
}

#[test]
fn a_file_that_is_called_later_gets_its_breakpoint() {
    let mut editor =
        Editor::at_entry(&[("a.mcl", ".print b$Twice(4)\n"), ("b.cpl", "\nlet Twice[x] = 2 x\n")]);
    assert_eq!(editor.break_at("b.cpl", 2)["reason"], "pending");
    let frame = editor.stops("continue", "breakpoint");
    assert_eq!((&frame["source"]["name"], &frame["line"]), (&json!("b.cpl"), &json!(2)));
    assert_eq!(editor.event("breakpoint")["breakpoint"]["verified"], true);
}

#[test]
fn an_image_shows_its_own_text_once_the_file_has_changed() {
    let mut editor = Editor::new(&[("a.cpl", SQUARES)]);
    editor.folder.run("build a.cpl").prints("");
    editor.folder.write("a.cpl", "Print[1]");
    editor.ask("launch", json!({ "program": "a.loom" }));
    let source = editor.ask("loadedSources", Value::Null)["sources"][0].take();
    assert_eq!(editor.ask("source", json!({ "source": source }))["content"], SQUARES);
    editor.ask("setBreakpoints", json!({ "source": source, "breakpoints": [{ "line": 8 }] }));
    assert_eq!(editor.stops("configurationDone", "breakpoint")["line"], 8);
}

#[test]
fn mistakes_get_errors_and_the_session_goes_on() {
    let mut editor = Editor::new(&[("a.cpl", "Print[1]"), ("bad.cpl", "\nPrint[Missing]")]);
    assert_eq!(editor.send("{ no")["success"], false);
    editor.refuses("fly", Value::Null, "no request `fly`");
    editor.refuses("next", Value::Null, "no program");
    editor.refuses("launch", Value::Null, "`program`");
    editor.refuses("launch", json!({ "program": "a.cp" }), "did you mean `a.cpl`");
    editor.refuses("launch", json!({ "program": "bad.cpl" }), "bad.cpl:2");
    editor.refuses("launch", json!({ "program": "a.cpl", "maxMemory": "lots" }), "64M");
    editor.refuses("launch", json!({ "program": "a.cpl", "sandbox": "yes" }), "true or false");
    editor.refuses("launch", json!({ "program": "a.cpl", "stopOnEntry": 1 }), "`stopOnEntry`");
    editor.ask("launch", json!({ "program": "a.cpl" }));
    editor.refuses("readMemory", json!({ "memoryReference": "0x0", "count": 1 }), "no addressable memory");
    editor.ask("configurationDone", Value::Null);
    assert!(editor.exits(0).ends_with("\n1\n"));
}

#[test]
fn no_number_in_a_request_is_too_strange() {
    let programs =
        [("a.cpl", SQUARES), ("a.arpas", "GO BRS 10\n END GO\n"), ("a.bal", "A CSECT\n BR 14\n END\n")];
    let commands = [
        "stackTrace",
        "scopes",
        "variables",
        "evaluate",
        "setVariable",
        "dataBreakpointInfo",
        "source",
        "disassemble",
        "readMemory",
        "setBreakpoints",
        "setInstructionBreakpoints",
        "setDataBreakpoints",
    ];
    let numbers =
        [json!(0), json!(1), json!(-1), json!(u32::MAX), json!(i64::MIN), json!(i64::MAX), json!(u64::MAX)];
    for program in programs {
        let mut editor = Editor::at_entry(&[program]);
        for (one, other) in numbers.iter().flat_map(|one| numbers.iter().map(move |other| (one, other))) {
            let mut arguments = json!({
                "frameId": one, "startFrame": one, "levels": other, "variablesReference": 1, "start": one,
                "count": other, "memoryReference": other.to_string(), "offset": one, "instructionOffset": one,
                "instructionCount": 1, "instructionReference": other.to_string(), "line": one, "expression": "1",
                "name": "x", "value": "1", "dataId": format!("1@{one}"), "source": { "path": program.0 },
            });
            arguments["breakpoints"] = json!([arguments]);
            for command in commands {
                assert_eq!(editor.request(command, arguments.clone())["command"], command);
            }
        }
    }
}
