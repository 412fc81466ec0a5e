//! Describes the machine that this process is on.

use std::env;
use std::fs;
use std::path::Path;

use super::Host;

pub fn describe() -> Host {
    let system = rustix::system::sysinfo();
    Host {
        name: name(),
        cpu_model: value_in(Path::new("/proc/cpuinfo"), "model name")
            .unwrap_or_else(|| env::consts::ARCH.into()),
        cpus: std::thread::available_parallelism().map_or(1, usize::from),
        memory_bytes: system.totalram * u64::from(system.mem_unit),
        gpu: gpu(),
    }
}

pub fn name() -> String {
    let system = rustix::system::uname();
    system.nodename().to_string_lossy().into_owned()
}

/// The models of the cards that the kernel's driver knows and this process can open.
fn gpu() -> Option<String> {
    let visible = env::var("CUDA_VISIBLE_DEVICES");
    if matches!(visible.as_deref(), Ok("" | "-1" | "NoDevFiles")) {
        return None;
    }
    let model = |card: fs::DirEntry| {
        let information = card.path().join("information");
        let device = format!("/dev/nvidia{}", value_in(&information, "Device Minor")?);
        rustix::fs::access(device, rustix::fs::Access::WRITE_OK).ok()?;
        value_in(&information, "Model")
    };
    let cards = fs::read_dir("/proc/driver/nvidia/gpus").ok()?;
    let mut models: Vec<String> = cards.flatten().filter_map(model).collect();
    models.sort();
    models.dedup();
    (!models.is_empty()).then(|| models.join(" or "))
}

/// The value on the first line such as `model name : ...`. It reads no further, because
/// `/proc/cpuinfo` is slow on a large machine.
fn value_in(file: &Path, key: &str) -> Option<String> {
    use std::io::{BufRead, BufReader};
    let lines = BufReader::new(fs::File::open(file).ok()?).lines();
    lines.map_while(Result::ok).find_map(|line| {
        let (name, value) = line.split_once(':')?;
        (name.trim() == key).then(|| value.trim().to_owned())
    })
}
