namespace Hoosegow.Actors.Interpreter.Cells;

/// <summary>Tells a picture by its first bytes, since its name or its label is whatever the code chose.</summary>
internal static class Pictures
{
    public const string Png = "image/png";

    /// <summary>Null for anything else.</summary>
    public static string? MediaTypeOf(ReadOnlyMemory<byte> data) =>
        data.Span switch
        {
            [0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a, ..] => Png,
            [0xff, 0xd8, 0xff, ..] => "image/jpeg",
            _ => null,
        };
}
