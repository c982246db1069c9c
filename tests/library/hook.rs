//! `.spw` files through the `image` crate.

use std::io::Cursor;

use image::{ImageDecoder, ImageError, ImageReader};
use splinewave::{Layout, Picture, Target, register_image_hooks};

use crate::common::photo;
use crate::helpers::{LAYOUTS, decode, encode, noise};

#[test]
fn every_layout_and_depth_opens_by_its_contents() {
    register_image_hooks();
    assert!(!register_image_hooks());
    for (layout, wide) in LAYOUTS.into_iter().flat_map(|layout| [(layout, false), (layout, true)]) {
        let picture = noise(23, 9, layout, wide);
        let image = image::load_from_memory(&encode(&picture, Target::Lossless)).unwrap();
        let want = picture.as_u8().or(picture.as_u16().map(bytemuck::cast_slice)).unwrap();
        assert_eq!((image.width(), image.height(), image.as_bytes()), (23, 9, want));
        assert_eq!(image.color().has_alpha(), layout.has_alpha());
    }
    let deep =
        Picture::from_u16(2, 1, Layout::Grey, vec![0, 4095]).unwrap().with_peak(4095).unwrap();
    let image = image::load_from_memory(&encode(&deep, Target::Lossless)).unwrap();
    assert_eq!(image.into_luma16().into_raw(), [0, u16::MAX]);
}

#[test]
fn a_cut_file_opens_by_its_name_and_a_damaged_or_large_one_is_refused() {
    register_image_hooks();
    let (picture, folder) = (photo("chelsea"), tempfile::tempdir().unwrap());
    let mut file = encode(&picture, Target::Quality(75));
    let path = folder.path().join("cut.SPW");
    std::fs::write(&path, &file[..3000]).unwrap();
    assert_eq!(image::open(path).unwrap().as_bytes(), decode(&file[..3000]).as_u8().unwrap());

    let reader = || ImageReader::new(Cursor::new(&file)).with_guessed_format().unwrap();
    let profile = reader().into_decoder().unwrap().icc_profile().unwrap();
    assert_eq!(profile.unwrap(), picture.metadata().icc().unwrap());
    let (mut limited, mut limits) = (reader(), image::Limits::default());
    limits.max_image_width = Some(450);
    limited.limits(limits);
    assert!(matches!(limited.decode(), Err(ImageError::Limits(_))));

    file[500] ^= 1;
    assert!(image::load_from_memory(&file).unwrap_err().to_string().contains("damaged"));
}
