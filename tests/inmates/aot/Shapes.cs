using PolyType;

namespace TestInmate;

[GenerateShape(IncludeMethods = MethodShapeFlags.AllPublic)]
public sealed partial class Subject;
