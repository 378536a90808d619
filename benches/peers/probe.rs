//! Kernels for `coreloom probe`, kept outside the project. Each is a request with its `final` state added.

use std::env;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::group::{CORELOOM, Group};

pub struct Kernels {
    pub machine: &'static str,
    /// The environment variable that names their folder.
    pub variable: &'static str,
}

impl Kernels {
    pub fn if_present(&self, group: Group) -> Option<Group> {
        let is_present = group.kernels.iter().all(|kernel| self.file(kernel, "json").is_file());
        if !is_present {
            println!("{} is left out: set {} to the folder of its kernels", self.machine, self.variable);
        }
        is_present.then_some(group)
    }

    pub fn file(&self, kernel: &str, extension: &str) -> PathBuf {
        let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/bench").join(self.machine);
        let folder = env::var_os(self.variable).map_or_else(beside, PathBuf::from);
        let file = folder.join(kernel).with_extension(extension);
        std::path::absolute(&file).unwrap_or(file)
    }

    pub fn probe(&self, kernel: &str) -> Command {
        let mut command = Command::new(CORELOOM);
        command
            .args(["probe", self.machine])
            .stdin(File::open(self.file(kernel, "json")).expect("the kernel is readable"));
        command
    }

    pub fn expected(&self, kernel: &str) -> Value {
        let text = fs::read_to_string(self.file(kernel, "json")).expect("the kernel is readable");
        serde_json::from_str::<Value>(&text).expect("the kernel is JSON")["final"].take()
    }

    pub fn is_answer_right(&self, kernel: &str, output: &str, fields: &[&str]) -> bool {
        let (expected, answer) =
            (self.expected(kernel), serde_json::from_str::<Value>(output).unwrap_or_default());
        fields.iter().all(|field| !answer[field].is_null() && answer[field] == expected[field])
    }
}
