//! `judge doctor`.

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    pub settings: crate::executor::Settings,
}

pub fn run(_args: Args) -> anyhow::Result<std::process::ExitCode> {
    unimplemented!()
}
