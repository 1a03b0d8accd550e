$input a_position, a_normal, a_texcoord0
$output vPosition, vNormal, vUV

#include "mesh_vs.sh"
