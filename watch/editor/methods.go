package editor

import (
	"context"
	_ "embed" // for the description

	json "github.com/goccy/go-json"
)

//go:embed openrpc.json
var openRPC []byte

func (s *Server) listMethods() map[string]method {
	return map[string]method{
		"programs.list":     newMethod("List the programs.", s.listPrograms),
		"program.describe":  newMethod("Give a program's axes, uniforms, stages and state.", s.describeProgram),
		"program.matrix":    newMethod("Tell which slots of a program are equal, and which fail.", s.matrix),
		"program.cost":      newMethod("Count what each slot of a program does.", s.cost),
		"variant.variables": newMethod("Give a slot's fragment sources, and the variables on each line.", s.listVariables),
		"variant.probe":     newMethod("Compile one slot so that it draws a variable, and write nothing.", s.probe),
		"variant.compile":   newMethod("Compile one slot, and write nothing.", s.compile),
		"materials.list":    newMethod("List the materials.", s.listMaterials),
		"material.resolve":  newMethod("Give a material's variant, state and uniforms.", s.resolveMaterial),
		"material.edit":     newMethod("Make all of some changes to a material, or none, in memory.", s.editMaterial),
		"material.undo":     newMethod("Take back a material's last edit.", s.undoMaterial),
		"material.redo":     newMethod("Make again the edit that was last taken back.", s.redoMaterial),
		"material.save":     newMethod("Write a material's file.", s.saveMaterial),
		"material.revert":   newMethod("Drop a material's edits.", s.revertMaterial),
		"material.settle":   newMethod("Choose between a material's edits and what has changed in its file.", s.settleMaterial),
		"material.offers":   newMethod("List the materials that an earlier server has left with unsaved edits.", s.listOffers),
		"material.recover":  newMethod("Make those edits again, or drop them.", s.recoverEdits),
		"material.create":   newMethod("Write a new .mat file.", s.createMaterial),
		"textures.list":     newMethod("List the pictures.", s.listTextures),
		"project.build":     newMethod("Build now.", s.build),
		"project.status":    newMethod("Give the last build, or null during the first.", s.projectStatus),
		"$/cancelRequest":   newMethod("End a request that is under way on the pipe.", cancelled),
		"rpc.discover":      newMethod("Give this description.", discover),
	}
}

func discover(context.Context, struct{}) (json.RawMessage, error) { return openRPC, nil }
