//! Names the hardware that a figure was measured on.

use std::env::consts::ARCH;
use std::thread::available_parallelism;

use xshell::{Shell, cmd};

pub(super) fn describe(shell: &Shell) -> String {
    let from_linux = shell.read_file("/proc/cpuinfo").ok().and_then(|text| processor(&text));
    let from_macos =
        || cmd!(shell, "sysctl -n machdep.cpu.brand_string").ignore_stderr().read().ok();
    let processor =
        from_linux.or_else(from_macos).unwrap_or_else(|| format!("an {ARCH} processor"));
    format!("{processor}, {} CPUs", available_parallelism().map_or(1, usize::from))
}

/// A virtual machine often gives only a brand; the family and model tell the generation.
fn processor(cpuinfo: &str) -> Option<String> {
    let field = |name| {
        let mut fields = cpuinfo.lines().filter_map(|line| line.split_once(':'));
        fields.find(|(key, _)| key.trim() == name).map(|(_, value)| value.trim())
    };
    let (name, family, model) = (field("model name")?, field("cpu family")?, field("model")?);
    let is_virtual = field("flags")?.split(' ').any(|flag| flag == "hypervisor");
    let place = if is_virtual { " in a virtual machine" } else { "" };
    Some(format!("{name} (family {family}, model {model}){place}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tells_the_model_from_the_model_name() {
        let cpuinfo = "model name\t: X\ncpu family\t: 25\nmodel\t\t: 17\nflags\t: fpu hypervisor\n";
        assert_eq!(processor(cpuinfo).unwrap(), "X (family 25, model 17) in a virtual machine");
        assert_eq!(processor("BogoMIPS\t: 50.00\n"), None);
    }
}
