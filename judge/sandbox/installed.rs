//! Where this machine keeps what a build or a program needs.

use std::env;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

pub const SYSTEM: &[&str] = &[
    "/usr",
    "/bin",
    "/sbin",
    "/lib",
    "/lib32",
    "/lib64",
    "/nix/store",
    "/proc",
    "/sys",
    "/etc/alternatives",
    "/etc/ld.so.cache",
    "/etc/ld.so.conf",
    "/etc/ld.so.conf.d",
    "/etc/localtime",
    "/etc/nvcc.profile",
];

pub const DEVICES: &[&str] = &[
    "/dev/null",
    "/dev/zero",
    "/dev/full",
    "/dev/random",
    "/dev/urandom",
];

const BUILD_TOOLS: &[&str] = &[
    "make", "cc", "c++", "gcc", "g++", "clang", "clang++", "nvcc",
];

/// What a compiler uses of the prefix it is installed under, which may be someone's home.
const TOOLCHAIN_FOLDERS: &[&str] = &[
    "bin", "include", "lib", "lib64", "libexec", "nvvm", "targets",
];

/// A library folder with more than this is given whole, since each file costs a mount.
const FEW_LIBRARIES: usize = 48;

pub fn find_on_path(name: impl AsRef<Path>) -> Option<PathBuf> {
    let is_program = |file: fs::Metadata| file.is_file() && file.permissions().mode() & 0o111 != 0;
    folders_in("PATH")
        .map(|folder| folder.join(&name))
        .find(|path| fs::metadata(path).is_ok_and(is_program))
}

/// The compilers on `PATH`, wherever they are installed, and the folders they are told to search.
pub fn toolchains() -> Vec<PathBuf> {
    let mut paths = Vec::new();
    for tool in BUILD_TOOLS.iter().filter_map(find_on_path) {
        let real = tool.canonicalize().unwrap_or_else(|_| tool.clone());
        let prefix = real.parent().filter(|bin| bin.ends_with("bin"));
        if let Some(prefix) = prefix.and_then(Path::parent) {
            paths.extend(TOOLCHAIN_FOLDERS.iter().map(|name| prefix.join(name)));
        }
        paths.push(tool);
    }
    paths.extend(["CPATH", "LIBRARY_PATH"].into_iter().flat_map(folders_in));
    paths
}

/// The shared libraries on `LD_LIBRARY_PATH`, without whatever else lies beside them.
pub fn libraries() -> Vec<PathBuf> {
    let in_folder = |folder: PathBuf| {
        let is_library = |name: &str| {
            name.starts_with("lib") && (name.ends_with(".so") || name.contains(".so."))
        };
        let libraries = entries_named(&folder, is_library);
        match libraries.len() {
            ..=FEW_LIBRARIES => libraries,
            _ => vec![folder],
        }
    };
    folders_in("LD_LIBRARY_PATH").flat_map(in_folder).collect()
}

/// NVIDIA's device files, and the one that stands for them under WSL.
pub fn gpu_devices() -> Vec<PathBuf> {
    entries_named(Path::new("/dev"), |name| {
        name.starts_with("nvidia") || name == "dxg"
    })
}

/// This project's own programs, which a submission could otherwise run as its own work.
pub fn reference_programs() -> Vec<PathBuf> {
    let names = ["hw3a", "hw3b", "hw3-graph", "judge"];
    let judge = env::current_exe().ok();
    let beside_judge = judge
        .iter()
        .flat_map(|judge| names.map(|name| judge.with_file_name(name)));
    beside_judge
        .chain(names.into_iter().filter_map(find_on_path))
        .collect()
}

/// The folders in a variable such as `PATH`, as absolute paths. An empty entry is left out.
pub fn folders_in(variable: &str) -> impl Iterator<Item = PathBuf> + use<> {
    let value = env::var_os(variable).unwrap_or_default();
    let folders: Vec<_> = env::split_paths(&value)
        .flat_map(std::path::absolute)
        .collect();
    folders.into_iter()
}

fn entries_named(folder: &Path, wanted: impl Fn(&str) -> bool) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries
        .filter(|entry| entry.file_name().to_str().is_some_and(&wanted))
        .map(|entry| entry.path())
        .collect()
}
