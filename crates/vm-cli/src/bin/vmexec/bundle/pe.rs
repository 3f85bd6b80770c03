//! Adds a loaded section to a Windows executable. Linkers leave room for its entry in the headers.

use object::pe::{self, ImageDataDirectory, ImageDosHeader, ImageNtHeaders64, ImageSectionHeader};
use object::{LittleEndian as LE, U32, pod};

const SECTION_NAME: [u8; 8] = *b".vmprog\0";

/// Gives the distance in memory from the byte at the offset `origin` to `contents`.
pub(super) fn add_section(file: &mut Vec<u8>, contents: &[u8], origin: usize) -> Option<u64> {
    let (old_length, length) = (u32::try_from(file.len()).ok()?, contents.len().try_into().ok()?);
    let start = pod::from_bytes::<ImageDosHeader>(file).ok()?.0.e_lfanew.get(LE) as usize;
    let (headers, rest) = pod::from_bytes_mut::<ImageNtHeaders64>(file.get_mut(start..)?).ok()?;
    let ImageNtHeaders64 { file_header, optional_header: image, .. } = headers;
    if image.magic.get(LE) != pe::IMAGE_NT_OPTIONAL_HDR64_MAGIC {
        return None;
    }
    let room = (image.size_of_headers.get(LE) as usize)
        .checked_sub(start + size_of::<ImageNtHeaders64>())?;
    let directories =
        usize::from(file_header.size_of_optional_header.get(LE)).checked_sub(size_of_val(image))?;
    let (directories, sections) = rest.get_mut(..room)?.split_at_mut_checked(directories)?;
    let count = file_header.number_of_sections.get(LE).checked_add(1)?;
    let (sections, _) = pod::slice_from_bytes_mut(sections, count.into()).ok()?;
    let (new, old): (&mut ImageSectionHeader, _) = sections.split_last_mut()?;
    if pod::bytes_of(new).iter().any(|&byte| byte != 0) {
        return None;
    }

    let origin = old.iter().find_map(|section| address_in(section, origin as u32))?;
    let (in_file, in_memory) = (image.file_alignment.get(LE), image.section_alignment.get(LE));
    let address = image.size_of_image.get(LE).checked_next_multiple_of(in_memory)?;
    let offset = old_length.checked_next_multiple_of(in_file)?;
    let stored = u32::checked_next_multiple_of(length, in_file)?;
    new.name = SECTION_NAME;
    (new.virtual_address, new.virtual_size) = (U32::new(LE, address), U32::new(LE, length));
    (new.pointer_to_raw_data, new.size_of_raw_data) = (U32::new(LE, offset), U32::new(LE, stored));
    new.characteristics.set(LE, pe::IMAGE_SCN_CNT_INITIALIZED_DATA | pe::IMAGE_SCN_MEM_READ);
    file_header.number_of_sections.set(LE, count);
    image.size_of_image.set(LE, address.checked_add(length)?.checked_next_multiple_of(in_memory)?);

    // The checksum and the signature of `vmexec` do not fit the bundle, and both are optional.
    image.check_sum.set(LE, 0);
    let directories = pod::slice_from_all_bytes_mut::<ImageDataDirectory>(directories).ok()?;
    if let Some(signature) = directories.get_mut(pe::IMAGE_DIRECTORY_ENTRY_SECURITY) {
        pod::bytes_of_mut(signature).fill(0);
    }

    file.resize(offset as usize, 0);
    file.extend(contents);
    file.resize(offset as usize + stored as usize, 0);
    Some(address.checked_sub(origin)?.into())
}

fn address_in(section: &ImageSectionHeader, offset: u32) -> Option<u32> {
    let within = offset.checked_sub(section.pointer_to_raw_data.get(LE))?;
    (within < section.size_of_raw_data.get(LE)).then(|| section.virtual_address.get(LE) + within)
}
