//! Other codecs, and how their programs are called.

use std::process::{Command, Stdio};

use splinewave::Shape;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Peer {
    Jpeg,
    Jpeg2000,
    Webp,
    Jxl,
    Avif,
}

/// A codec's programs. In their arguments, `IN` and `OUT` stand for files, and `THREADS` for a number.
pub struct Programs {
    /// As in tables.
    pub name: &'static str,
    pub title: &'static str,
    /// The Debian package that has them.
    pub package: &'static str,
    pub encoder: &'static str,
    pub decoder: (&'static str, &'static str),
    /// The extension of its own files.
    pub extension: &'static str,
    /// Whether it exchanges pictures as PNG, rather than as PNM.
    pub takes_png: bool,
    pub takes_16_bits: bool,
    /// Its settings run from 0 for the smallest files to this. `None` if it takes a size.
    pub finest: Option<u64>,
}

impl Peer {
    pub fn programs(self) -> Programs {
        match self {
            Self::Jpeg => Programs {
                name: "jpeg",
                title: "JPEG",
                package: "libjpeg-turbo-progs",
                encoder: "cjpeg",
                decoder: ("djpeg", "-pnm -outfile OUT IN"),
                extension: "jpg",
                takes_png: false,
                takes_16_bits: false,
                finest: Some(99),
            },
            Self::Jpeg2000 => Programs {
                name: "jpeg2000",
                title: "JPEG 2000",
                package: "libopenjp2-tools",
                encoder: "opj_compress",
                decoder: ("opj_decompress", "-threads THREADS -i IN -o OUT"),
                extension: "j2k",
                takes_png: false,
                takes_16_bits: true,
                finest: None,
            },
            Self::Webp => Programs {
                name: "webp",
                title: "WebP",
                package: "webp",
                encoder: "cwebp",
                decoder: ("dwebp", "IN -o OUT"),
                extension: "webp",
                takes_png: true,
                takes_16_bits: false,
                finest: Some(200),
            },
            Self::Jxl => Programs {
                name: "jxl",
                title: "JPEG XL",
                package: "libjxl-tools",
                encoder: "cjxl",
                decoder: ("djxl", "--num_threads THREADS IN OUT"),
                extension: "jxl",
                takes_png: false,
                takes_16_bits: true,
                finest: Some(300),
            },
            Self::Avif => Programs {
                name: "avif",
                title: "AVIF",
                package: "libavif-bin",
                encoder: "avifenc",
                decoder: ("avifdec", "-j THREADS IN OUT"),
                extension: "avif",
                takes_png: true,
                takes_16_bits: false,
                finest: Some(63),
            },
        }
    }

    /// The encoder's arguments for a setting, or for a size in bytes. All but JPEG XL's aim at PSNR
    /// as far as they can.
    pub fn arguments(self, setting: u64, shape: Shape) -> String {
        let number = setting as f64;
        match self {
            Self::Jpeg => {
                format!("-optimize -progressive -quality {} -outfile OUT IN", setting + 1)
            }
            Self::Jpeg2000 => {
                let ratio = (shape.raw_bytes() as f64 / number).max(1.0);
                // Its usual six resolutions are too many for a small picture.
                let resolutions = (shape.width.min(shape.height).ilog2() + 1).min(6);
                format!("-I -r {ratio} -n {resolutions} -threads THREADS -i IN -o OUT")
            }
            Self::Webp => format!("-m 6 -sns 0 -q {} IN -o OUT", number / 2.0),
            Self::Jxl => {
                format!("-e 7 -d {:.3} --num_threads THREADS IN OUT", 24.99 * 0.98f64.powf(number))
            }
            Self::Avif => {
                let (planes, step) =
                    (if shape.layout.has_colour() { 444 } else { 400 }, 63 - setting);
                format!("-s 6 -y {planes} -a tune=psnr --min {step} --max {step} -j THREADS IN OUT")
            }
        }
    }

    /// Says why it cannot be measured on this machine.
    pub fn absence(self) -> Option<String> {
        let Programs { title, package, encoder, decoder, .. } = self.programs();
        let starts = |program: &&str| {
            let mut command = Command::new(program);
            command.arg("-h").stdin(Stdio::null()).output().is_ok()
        };
        let missing = [encoder, decoder.0].into_iter().find(|program| !starts(program))?;
        Some(format!(
            "{title} is left out: {missing} is not installed (Debian has it in {package})"
        ))
    }
}
