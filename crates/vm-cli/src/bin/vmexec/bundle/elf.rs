//! Adds a loaded section to a Linux executable.
//!
//! The kernel loads segments, and `strip` keeps sections, so the new bytes are made both. The table
//! of segments cannot grow, since the code follows it. The new one takes the entry of a note, which
//! nothing needs in order to run; the note's own section stays.

use object::elf::{self, FileHeader64, ProgramHeader64, SectionHeader64};
use object::{LittleEndian as LE, U32, U64, pod};

type Header = FileHeader64<LE>;
type Segment = ProgramHeader64<LE>;
type Section = SectionHeader64<LE>;

const SECTION_NAME: &[u8] = b".vmprog\0";
const SMALLEST_PAGE: u64 = 4096;

/// Gives the distance in memory from the byte at the offset `origin` to `contents`.
pub(super) fn add_section(file: &mut Vec<u8>, contents: &[u8], origin: usize) -> Option<u64> {
    let mut header: Header = *pod::from_bytes(file).ok()?.0;
    if header.e_ident.class != elf::ELFCLASS64 || header.e_ident.data != elf::ELFDATA2LSB {
        return None;
    }
    let mut segments: Vec<Segment> = table(file, header.e_phoff.get(LE), header.e_phnum.get(LE))?;
    let loaded = || segments.iter().filter(|segment| is_loaded(segment));
    let origin = loaded().find_map(|segment| address_in(segment, origin as u64))?;
    let page = loaded().map(|segment| segment.p_align.get(LE)).max()?.max(SMALLEST_PAGE);
    let end = loaded().map(|segment| segment.p_vaddr.get(LE) + segment.p_memsz.get(LE)).max()?;
    let mut segment = Segment {
        p_type: U32::new(LE, elf::PT_LOAD),
        p_flags: U32::new(LE, elf::PF_R),
        p_offset: U64::new(LE, 0),
        p_vaddr: U64::new(LE, end.next_multiple_of(page)),
        p_paddr: U64::new(LE, end.next_multiple_of(page)),
        p_filesz: U64::new(LE, contents.len() as u64),
        p_memsz: U64::new(LE, contents.len() as u64),
        p_align: U64::new(LE, page),
    };

    // The contents come last, so that a file which is cut short does not pass for whole.
    let mut sections = sections_with_new_name(file, &header);
    let table_offset = pad(file, size_of::<u64>() as u64);
    let table_bytes =
        sections.as_ref().map_or(0, |(old, _)| (old.len() + 1) * size_of::<Section>());
    segment.p_offset.set(LE, (table_offset + table_bytes as u64).next_multiple_of(page));
    if let Some((sections, name)) = &mut sections {
        sections.push(section_for(&segment, *name));
        header.e_shoff.set(LE, table_offset);
        header.e_shnum.set(LE, sections.len().try_into().ok()?);
        file.extend(pod::bytes_of_slice(sections));
    }
    pad(file, page);
    file.extend(contents);

    // Loaded segments must be listed in order of address.
    segments.remove(segments.iter().rposition(|segment| segment.p_type.get(LE) == elf::PT_NOTE)?);
    segments.insert(segments.iter().rposition(is_loaded)? + 1, segment);
    overwrite(file, header.e_phoff.get(LE), pod::bytes_of_slice(&segments));
    overwrite(file, 0, pod::bytes_of(&header));
    Some(segment.p_vaddr.get(LE) - origin)
}

/// Appends a copy of the sections' names with the new one. Gives the sections, which now use that
/// copy, and where in it the new name is. A file that lists no sections needs no new one either.
fn sections_with_new_name(file: &mut Vec<u8>, header: &Header) -> Option<(Vec<Section>, u32)> {
    let mut sections: Vec<Section> = table(file, header.e_shoff.get(LE), header.e_shnum.get(LE))?;
    let names = sections.get_mut(usize::from(header.e_shstrndx.get(LE).0))?;
    let old =
        file.get(names.sh_offset.get(LE) as usize..)?.get(..names.sh_size.get(LE) as usize)?;
    let (new, name) = ([old, SECTION_NAME].concat(), old.len().try_into().ok()?);
    names.sh_offset.set(LE, file.len() as u64);
    names.sh_size.set(LE, new.len() as u64);
    file.extend(new);
    Some((sections, name))
}

fn section_for(segment: &Segment, name: u32) -> Section {
    Section {
        sh_name: U32::new(LE, name),
        sh_type: U32::new(LE, elf::SHT_PROGBITS),
        sh_flags: U64::new(LE, elf::SHF_ALLOC),
        sh_addr: segment.p_vaddr,
        sh_offset: segment.p_offset,
        sh_size: segment.p_filesz,
        sh_link: U32::new(LE, 0),
        sh_info: U32::new(LE, 0),
        sh_addralign: U64::new(LE, 1),
        sh_entsize: U64::new(LE, 0),
    }
}

fn is_loaded(segment: &Segment) -> bool {
    segment.p_type.get(LE) == elf::PT_LOAD
}

fn address_in(segment: &Segment, offset: u64) -> Option<u64> {
    let within = offset.checked_sub(segment.p_offset.get(LE))?;
    (within < segment.p_filesz.get(LE)).then(|| segment.p_vaddr.get(LE) + within)
}

fn table<T: pod::Pod>(file: &[u8], offset: u64, count: u16) -> Option<Vec<T>> {
    let bytes = file.get(usize::try_from(offset).ok()?..)?;
    Some(pod::slice_from_bytes(bytes, count.into()).ok()?.0.to_vec())
}

/// Gives the new length.
fn pad(file: &mut Vec<u8>, alignment: u64) -> u64 {
    file.resize(file.len().next_multiple_of(alignment as usize), 0);
    file.len() as u64
}

fn overwrite(file: &mut [u8], offset: u64, bytes: &[u8]) {
    file[offset as usize..][..bytes.len()].copy_from_slice(bytes);
}
