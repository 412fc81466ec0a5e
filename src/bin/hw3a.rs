//! hw3a: all-pairs shortest paths on the CPU.

use std::process::ExitCode;

use apsp::cpu::simd::{Level, Width};
use apsp::format::shard::Shard;
use apsp::{Result, cli, cpu};
use clap::Parser;

const EXAMPLES: &str = "Examples:
  hw3a in.bin out.bin
  hw3a in.bin out.bin --algorithm blocked --threads 4 --stats
  srun -n4 hw3a in.bin out.bin --shard slurm";

/// All-pairs shortest paths on the CPU, with threads and SIMD
#[derive(Parser)]
#[command(name = "hw3a", version, after_help = EXAMPLES)]
struct Args {
    #[command(flatten)]
    job: cli::Job,

    /// The engine
    #[arg(long, value_enum, default_value_t)]
    algorithm: cpu::Algorithm,

    /// How many threads to use [default: the CPUs that this process may use]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,

    /// The instruction set [default: the best that this CPU has]
    #[arg(long, value_enum, value_name = "LEVEL", ignore_case = true)]
    simd: Option<Level>,

    /// The narrowest lanes to try, in bits; they widen when a distance needs it
    #[arg(long, value_enum, value_name = "BITS", default_value_t)]
    lanes: Width,

    /// Solve share I of N of the sources, from 0; OUT appears when all N are done.
    /// `slurm` takes I and N from srun
    #[arg(long, value_name = "I/N|slurm", conflicts_with = "parents")]
    shard: Option<Shard>,
}

fn main() -> ExitCode {
    cli::main_with_threads(|args: &Args| args.threads.map(usize::from), run)
}

fn run(args: Args) -> Result<()> {
    let options = |rows| cpu::Options {
        simd: args.simd,
        lanes: args.lanes,
        rows,
        ..cpu::Options::with(args.algorithm)
    };
    let job = &args.job;
    let (report, timings) = match args.shard {
        None => job.run(|graph, sink| cpu::solve(graph, &options(None), sink)),
        Some(shard) => job.run_shard(shard, |graph, rows, sink| {
            cpu::solve(graph, &options(Some(rows)), sink)
        }),
    }?;
    if job.stats {
        cli::note(&format!("{report}\n{timings}"));
    }
    Ok(())
}
