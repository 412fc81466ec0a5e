//! `PROGRAM --generate DIR`: man pages and shell completions, made from the clap definitions.

use std::path::Path;
use std::{env, fs, io, process};

use clap::Command;
use clap_complete::Shell;

/// If the command line is `--generate DIR`, fills `DIR`, laid out like `/usr/share`, and exits.
pub fn generate_if_asked(command: Command) {
    let args: Vec<_> = env::args_os().skip(1).collect();
    if let [flag, share] = args.as_slice()
        && flag == "--generate"
    {
        if let Err(error) = generate(command, Path::new(share)) {
            super::note(&format!("cannot write to {}: {error}", share.display()));
            process::exit(1);
        }
        process::exit(0);
    }
}

fn generate(mut command: Command, share: &Path) -> io::Result<()> {
    let folder = |name| {
        let folder = share.join(name);
        fs::create_dir_all(&folder).map(|()| folder)
    };
    clap_mangen::generate_to(command.clone(), folder("man/man1")?)?;
    let name = command.get_name().to_owned();
    for (shell, place) in [
        (Shell::Bash, "bash-completion/completions"),
        (Shell::Zsh, "zsh/site-functions"),
        (Shell::Fish, "fish/vendor_completions.d"),
    ] {
        clap_complete::generate_to(shell, &mut command, &name, folder(place)?)?;
    }
    Ok(())
}
