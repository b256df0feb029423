using PolyType;

namespace Hoosegow.Inmate.Calls;

/// <summary>Shapes of the plainest types, which a Native AOT inmate lacks unless its own methods name them.</summary>
[GenerateShapeFor<bool>]
[GenerateShapeFor<int>]
[GenerateShapeFor<long>]
[GenerateShapeFor<double>]
[GenerateShapeFor<byte[]>]
[GenerateShapeFor<string[]>]
[GenerateShapeFor<object[]>]
[GenerateShapeFor<Dictionary<string, object>>]
internal sealed partial class PlainData;
