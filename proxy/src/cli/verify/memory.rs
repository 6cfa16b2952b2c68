//! Reads another process's memory, on Linux.
//!
//! The server forbids this as its first act. But the system checks only when these files are
//! opened, and a parent may open its child's, so they are opened before the server has begun.

use std::fs::File;
use std::io::{self, Seek};
use std::os::unix::fs::FileExt;

/// A way into one process.
pub struct Memory {
    maps: File,
    pagemap: File,
    mem: File,
}

/// What one mapping holds, without its pages of zeros.
pub struct Region {
    /// Its file, or a name such as `[stack]`.
    pub name: String,
    pub bytes: Vec<u8>,
}

impl Memory {
    pub fn open(pid: u32) -> io::Result<Self> {
        let open = |name| File::open(format!("/proc/{pid}/{name}"));
        Ok(Self { maps: open("maps")?, pagemap: open("pagemap")?, mem: open("mem")? })
    }

    /// Everything that the process can write to: heaps, stacks, statics and its environment.
    pub fn snapshot(&self) -> io::Result<Vec<Region>> {
        (&self.maps).rewind()?;
        let maps = io::read_to_string(&self.maps)?;
        let mut regions = Vec::new();
        for line in maps.lines() {
            let fields: Vec<_> = line.split_whitespace().collect();
            let [range, access, rest @ ..] = &fields[..] else { continue };
            let bounds: Vec<_> =
                range.split('-').flat_map(|at| u64::from_str_radix(at, 16)).collect();
            if let (&[start, end], true) = (&bounds[..], access.starts_with("rw")) {
                let name = rest.get(3).map_or("a heap or a thread's stack", |name| name).to_owned();
                regions.push(Region { name, bytes: self.read(start, end)? });
            }
        }
        Ok(regions)
    }

    /// The allocator reserves gigabytes that it never touches, which the page map tells apart.
    fn read(&self, start: u64, end: u64) -> io::Result<Vec<u8>> {
        let zeros = vec![0; rustix::param::page_size()];
        let (size, mut page, mut bytes) = (zeros.len() as u64, zeros.clone(), Vec::new());
        let mut entries = vec![0; ((end - start) / size * 8) as usize];
        self.pagemap.read_exact_at(&mut entries, start / size * 8)?;
        for (entry, address) in entries.as_chunks().0.iter().zip((start..end).step_by(zeros.len()))
        {
            // A page that cannot be read has just been unmapped.
            if u64::from_ne_bytes(*entry) & PRESENT_OR_SWAPPED != 0
                && self.mem.read_exact_at(&mut page, address).is_ok()
                && page != zeros
            {
                bytes.extend_from_slice(&page);
            }
        }
        Ok(bytes)
    }
}

const PRESENT_OR_SWAPPED: u64 = 0b11 << 62;
