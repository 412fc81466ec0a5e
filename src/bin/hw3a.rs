//! hw3a: all-pairs shortest paths on the CPU.

use std::process::ExitCode;

use apsp::{cli, cpu};
use clap::Parser;

/// All-pairs shortest paths on the CPU, with threads and SIMD
#[derive(Parser)]
#[command(name = "hw3a", version)]
struct Args {
    #[command(flatten)]
    job: cli::Job,

    /// The engine
    #[arg(long, value_enum, default_value_t)]
    algorithm: cpu::Algorithm,
}

fn main() -> ExitCode {
    cli::main(|args: Args| {
        let options = cpu::Options::with(args.algorithm);
        let (report, timings) = args
            .job
            .run(|graph, sink| cpu::solve(graph, &options, sink))?;
        if args.job.stats {
            cli::note(&format!("{report}\n{timings}"));
        }
        Ok(())
    })
}
