//! Sends a picture to itself through loopback UDP, and drops a quarter of the packets on the way.
//!
//! `cargo run --release --example udp -- [PICTURE]`

use std::error::Error;
use std::net::{Ipv4Addr, UdpSocket};
use std::thread;
use std::time::Duration;

use splinewave::channel::{Loss, Probability};
use splinewave::packet::{Arrival, PackOptions, Receiver, Sender};
use splinewave::{Picture, psnr};

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).unwrap_or("testdata/coffee.png".into());
    let (picture, loss) = (Picture::open(path)?, Probability::new(0.25)?);
    let sender = Sender::new(&picture, &PackOptions::new(200).with_loss(loss))?;

    let ground = UdpSocket::bind((Ipv4Addr::LOCALHOST, 0))?;
    ground.set_read_timeout(Some(Duration::from_millis(500)))?;
    let (balloon, address) = (UdpSocket::bind((Ipv4Addr::LOCALHOST, 0))?, ground.local_addr()?);
    let drops = Loss::independent(loss).pattern(1);
    let flight = thread::spawn(move || -> std::io::Result<()> {
        for (packet, _) in sender.packets().zip(drops).filter(|(_, lost)| !lost) {
            balloon.send_to(packet, address)?;
            thread::sleep(Duration::from_millis(5));
        }
        Ok(())
    });

    // The ground station knows nothing of the picture but what the packets say.
    let (mut receiver, mut buffer) = (Receiver::default(), [0; 1500]);
    while let Ok(len) = ground.recv(&mut buffer) {
        if let Arrival::Used(id) = receiver.push(&buffer[..len])
            && let Some(reception) = receiver.picture(id)
            && reception.missing() == 0
            && reception.used() % 10 == 0
        {
            let so_far = reception.decode(&Default::default())?.picture;
            println!("{:3} packets: {:.1} dB", reception.used(), psnr(&picture, &so_far)?);
        }
    }
    Ok(flight.join().expect("the sender does not panic")?)
}
