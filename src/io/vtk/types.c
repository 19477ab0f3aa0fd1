/* The words for the types and the attributes of arrays. */
#include "io/names.h"
#include "io/vtk/file.h"

#include <float.h>
#include <math.h>

/* XML's word, then the legacy format's. Those of 64 bits are what VTK on Unix writes. */
static const char *const TYPE_WORDS[VTK_NO_NUMBER][5] = {
    {"Int8", "char", "vtktypeint8", "signed_char"},
    {"UInt8", "unsigned_char", "vtktypeuint8"},
    {"Int16", "short", "vtktypeint16"},
    {"UInt16", "unsigned_short", "vtktypeuint16"},
    {"Int32", "int", "vtktypeint32", "vtkIdType"},
    {"UInt32", "unsigned_int", "vtktypeuint32"},
    {"Int64", "long", "vtktypeint64"},
    {"UInt64", "unsigned_long", "vtktypeuint64"},
    {"Float32", "float", "vtktypefloat32"},
    {"Float64", "double", "vtktypefloat64"},
};

VtkType vtk_type_of_word(Token word) {
    for (VtkType type = 0; type < VTK_NO_NUMBER; type++) {
        for (const char *const *known = TYPE_WORDS[type]; *known; known++) {
            if (token_is(word, *known)) {
                return type;
            }
        }
    }
    return VTK_NO_NUMBER;
}

const char *vtk_type_word(VtkType type, FormatFamily family) {
    return TYPE_WORDS[type][family == FORMAT_VTK];
}

VtkType vtk_type_for(VtkType wanted, const double *values, Count count) {
    const double range = ldexp(1, 8 * vtk_width(wanted));
    const double least = wanted % 2 == 0 ? -range / 2 : 0;
    for (Count i = 0; i < count && wanted != VTK_FLOAT64; i++) {
        const double value = values[i];
        if (wanted == VTK_FLOAT32 ? isfinite(value) && fabs(value) > FLT_MAX
                                  : !(value >= least && value < least + range &&
                                      fabs(value) <= 0x1p53 && value == trunc(value))) {
            return VTK_FLOAT64;
        }
    }
    return wanted;
}

const char *vtk_attribute_word(VtkAttribute attribute, FormatFamily family) {
    static const char *const words[VTK_ATTRIBUTE_COUNT][2] = {{"", ""},
                                                              {"Scalars", "SCALARS"},
                                                              {"Vectors", "VECTORS"},
                                                              {"Normals", "NORMALS"},
                                                              {"Tensors", "TENSORS"},
                                                              {"TCoords", "TEXTURE_COORDINATES"},
                                                              {"GlobalIds", "GLOBAL_IDS"},
                                                              {"PedigreeIds", "PEDIGREE_IDS"}};
    return words[attribute][family == FORMAT_VTK];
}
