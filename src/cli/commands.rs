//! What each command does with its flags.

use super::arguments::*;
use super::{Status, files};
use crate::base::{Code, Diagnostic, Diagnostics, Severity, count, join, put};
use crate::messages::Messages;
use crate::{CompileOptions, Outcome, Project, RunOptions, Source, Target};
use clap::CommandFactory;
use std::path::Path;

/// A command stops early with its status.
type Step<T> = Result<T, Status>;

pub(super) struct Session<'a> {
    arguments: &'a Arguments,
    messages: &'a mut Messages,
}

pub(super) fn run(arguments: &Arguments, messages: &mut Messages) -> Status {
    let mut session = Session { arguments, messages };
    let result = session.check_codes().and_then(|()| match &arguments.command {
        Command::Compile(flags) => session.compile(flags),
        Command::Run(flags) => session.run(flags),
        Command::Verify(flags) => session.verify(flags),
        Command::Explain { code } => session.explain(code.as_deref()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "rungc", &mut script);
            session.write(None, &String::from_utf8_lossy(&script))
        }
    });
    result.err().unwrap_or(Status::Success)
}

impl Session<'_> {
    fn stop(&mut self, error: Diagnostic) -> Status {
        let status = if error.code == Code::LimitExceeded { Status::Failure } else { Status::Usage };
        self.messages.push(error);
        status
    }

    fn misuse(&mut self, message: String) -> Status {
        self.stop(Diagnostic::new(Code::Usage, message))
    }

    fn check_codes(&mut self) -> Step<()> {
        let is_warning = |text: &&String| *text == "warnings" || Code::parse(text).is_some_and(|code| code.severity() == Severity::Warning);
        match self.arguments.allow.iter().chain(&self.arguments.deny).find(|text| !is_warning(text)) {
            Some(wrong) => Err(self.misuse(format!("`{wrong}` is not the code of a warning; `rungc explain` lists them"))),
            None => Ok(()),
        }
    }

    fn read(&mut self, path: &Path) -> Step<Source> {
        files::read(path).map_err(|error| self.stop(*error))
    }

    fn write(&mut self, path: Option<&Path>, text: &str) -> Step<()> {
        files::write(path, text).map_err(|error| self.stop(*error))
    }

    fn load(&mut self, input: &Input) -> Step<&'static Project> {
        if let Some(file) = input.files.iter().find(|file| input.output.as_ref().is_some_and(|output| files::is_same_file(file, output))) {
            return Err(self.misuse(format!("the output would overwrite the input `{}`", file.display())));
        }
        let sources = input.files.iter().map(|path| self.read(path)).collect::<Step<Vec<_>>>()?;
        let mut project = Project::load(sources);
        if let Some(Err(messages)) = input.pou.as_ref().map(|name| project.narrow(name)) {
            let is_misnamed = messages.iter().all(|message| message.diagnostic().code == Code::NothingToDo);
            *self.messages = messages;
            return Err(if is_misnamed { Status::Usage } else { Status::Failure });
        }
        // The project lives until the process ends, and freeing it piece by piece would only cost time.
        Ok(Box::leak(Box::new(project)))
    }

    /// Takes over an operation's messages, with `--allow` and `--deny` applied. A code outranks `warnings`.
    fn adopt(&mut self, mut messages: Messages) {
        let Arguments { allow, deny, .. } = self.arguments;
        let names = |list: &[String], code: Code| list.iter().any(|text| Code::parse(text) == Some(code));
        let all = std::mem::take(&mut messages.diagnostics);
        let mut kept = Diagnostics::default();
        for mut item in all.items {
            let is_denied = names(deny, item.code) || (deny.iter().any(|text| text == "warnings") && !names(allow, item.code));
            if is_denied {
                item.severity = Severity::Error;
            }
            if item.severity == Severity::Error || !(names(allow, item.code) || allow.iter().any(|text| text == "warnings")) {
                kept.push(item);
            }
        }
        kept.dropped += if allow.is_empty() { all.dropped } else { 0 };
        *self.messages = Messages { diagnostics: kept, ..messages };
    }

    fn verdict(&self) -> Step<()> {
        if self.messages.has_errors() { Err(Status::Failure) } else { Ok(()) }
    }

    fn value<T>(&mut self, outcome: Outcome<T>) -> Step<T> {
        self.adopt(outcome.messages);
        self.verdict().and(outcome.value.ok_or(Status::Failure))
    }

    fn compile(&mut self, flags: &Compile) -> Step<()> {
        let project = self.load(&flags.input)?;
        let options = CompileOptions { target: flags.target.into(), allow_bridges: flags.allow_bridges, annotate: flags.annotate };
        let text = self.value(match flags.emit {
            Stage::Il => project.compile(&options),
            Stage::Graph => project.graphs(),
            Stage::Tree => project.trees(flags.allow_bridges),
        })?;
        self.write(flags.input.output.as_deref(), &text)
    }

    fn run(&mut self, flags: &Run) -> Step<()> {
        let (project, inputs) = (self.load(&flags.input)?, self.read(&flags.inputs)?);
        let options = RunOptions { engine: flags.engine.into(), target: flags.target.into(), show_instances: flags.instances };
        let (recording, messages) = project.record(inputs, &options, flags.vcd.is_some());
        self.adopt(messages);
        // The scans before a run-time error help to find it, but make no file.
        if flags.input.output.is_none() || self.verdict().is_ok() {
            self.write(flags.input.output.as_deref(), &recording.csv)?;
        }
        self.verdict()?;
        recording.vcd.iter().try_for_each(|vcd| self.write(flags.vcd.as_deref(), vcd))
    }

    fn verify(&mut self, flags: &Verify) -> Step<()> {
        let project = self.load(&flags.input)?;
        let listing = flags.il.as_ref().map(|path| self.read(path)).transpose()?;
        let targets = flags.target.map_or(vec![Target::Iec, Target::Matiec], |target| vec![target.into()]);
        let proved = self.value(project.prove(&targets, listing))?;
        let names = join(targets.iter().map(|target| format!("{target:?}").to_lowercase()), " and ");
        let what = flags.il.as_ref().map_or(names, |path| path.display().to_string());
        let mut text = String::new();
        proved.iter().for_each(|body| put!(text, "{}: {} proved for {what}\n", body.title, count(body.networks, "network")));
        self.write(flags.input.output.as_deref(), if proved.is_empty() { "The project has no ladder, so there is nothing to prove.\n" } else { &text })
    }

    fn explain(&mut self, code: Option<&str>) -> Step<()> {
        let text = match code.map(|text| (text, Code::parse(text))) {
            Some((_, Some(code))) => code.explanation().to_string(),
            Some((text, None)) => return Err(self.misuse(format!("`{text}` is not a diagnostic code; `rungc explain` lists them"))),
            None => join(Code::ALL.iter().map(|code| format!("{}  {}", code.id(), code.title())), "\n"),
        };
        self.write(None, &(text + "\n"))
    }
}
