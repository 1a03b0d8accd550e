package dxbc

// Sign gives data the checksum without which nothing more of it is read.
func Sign(data []byte) {
	if len(data) >= checksumEnd {
		copy(data[checksumStart:], checksum(data[checksumEnd:]))
	}
}
