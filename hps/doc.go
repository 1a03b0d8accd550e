// Package hps loads .hps files: the description of a pipeline shader. It maps
// features, intervals and polymorphics to the axes of a matrix, crosses them
// with a pipeline's stages, and gives each variant's defines and render state.
// It compiles nothing.
package hps
