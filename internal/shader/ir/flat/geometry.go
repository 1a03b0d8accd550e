package flat

import (
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file breaks dot products and matrix products into scalar operations, in the form that will take the fewest instructions.

// dot leaves out the products with a zero, and does the last few without the instruction.
func (f *Flattener) dot(x, y []Ref) Ref {
	var a, b [4]Ref
	n := 0
	for i := range x {
		if !f.is(x[i], 0) && !f.is(y[i], 0) {
			a[n] = x[i]
			b[n] = y[i]
			n++
		}
	}
	if n > 1 && (!f.allConstant(a[:n]) || !f.allConstant(b[:n])) {
		return f.lanes(Node{Op: ir.Dot, Kind: types.Float, Args: [4]Ref{f.pack(a[:n]), f.pack(b[:n])}}, 1, true)[0]
	}
	sum := f.constant(0)
	for i := range n {
		sum = f.scalar(ir.Add, types.Float, sum, f.scalar(ir.Mul, types.Float, a[i], b[i]))
	}
	return sum
}

func (f *Flattener) transpose(m []Ref, size int) []Ref {
	out := f.values.Take(len(m))
	columns := len(m) / size
	for i, r := range m {
		out[i%size*columns+i/size] = r
	}
	return out
}

// product multiplies a matrix, or a vector as one row, by a matrix or a vector. Inner is the length of what is summed.
func (f *Flattener) product(x, y []Ref, inner int) []Ref {
	rows := len(x) / inner
	columns := len(y) / inner
	if rows == 1 {
		return f.transform(f.transpose(y, inner), x)
	}
	// The result may be made by columns or by rows. That way is better in which the operands lie in registers.
	byRows := columns > 1 && f.scattering(f.transpose(y, inner), columns) < f.scattering(x, rows)
	if byRows {
		x, y = f.transpose(y, inner), f.transpose(x, rows)
		rows, columns = columns, rows
	}
	out := f.values.Take(rows * columns)
	for i := range columns {
		copy(out[i*rows:], f.transform(x, y[i*inner:(i+1)*inner]))
	}
	if byRows {
		return f.transpose(out, rows)
	}
	return out
}

// transform multiplies a matrix by a vector, as a sum of its columns or as dot products with its rows.
func (f *Flattener) transform(m, v []Ref) []Ref {
	size := len(m) / len(v)
	if rows := f.transpose(m, size); f.scattering(rows, len(v)) < f.scattering(m, size) {
		out := f.values.Take(size)
		for i := range out {
			out[i] = f.dot(rows[i*len(v):(i+1)*len(v)], v)
		}
		return out
	}
	// A last component of 1 only adds its column, which the first multiplication can then take in.
	last := len(v) - 1
	sum := f.arithmetic(ir.Mul, m[last*size:], v[last:])
	for i := range last {
		sum = f.arithmetic(ir.Add, f.arithmetic(ir.Mul, m[i*size:(i+1)*size], v[i:i+1]), sum)
	}
	return sum
}

// scattering counts the components that are unlikely to share a register with the one before them in their vector.
func (f *Flattener) scattering(values []Ref, size int) (count int) {
	for i := 1; i < len(values); i++ {
		a := f.Node(values[i-1])
		b := f.Node(values[i])
		together := a.Op == b.Op && a.step == b.step
		if a.Op >= Constant && a.Op <= Table {
			together = a.Op == b.Op && (a.Op == Constant || a.Bits == b.Bits)
		}
		if i%size != 0 && !together {
			count++
		}
	}
	return count
}

// reduce joins the components of a vector, half against half.
func (f *Flattener) reduce(op ir.Op, x []Ref) []Ref {
	for len(x) > 1 {
		half := (len(x) + 1) / 2
		x = f.each(op, types.Uint, x[:half], x[len(x)-half:])
	}
	return x
}
