using System.Buffers;
using System.Text;

namespace Hoosegow.Actors.Basics;

/// <summary>Which names a tenant can have. Two different ones stay different as UTF-8, and in a database.</summary>
internal static class TenantName
{
    public const string Rule = "1 to 256 characters of Unicode text, without control characters";

    private const int MaxLength = 256;

    public static bool IsValid(string name) => name.Length is > 0 and <= MaxLength && IsPlainText(name);

    /// <summary>Null, which stands for no tenant, passes.</summary>
    public static string? Checked(string? name, string parameter) =>
        name is null || IsValid(name)
            ? name
            : throw new ArgumentOutOfRangeException(parameter, $"A tenant's name must be {Rule}.");

    private static bool IsPlainText(ReadOnlySpan<char> text)
    {
        while (!text.IsEmpty)
        {
            if (Rune.DecodeFromUtf16(text, out var rune, out var used) != OperationStatus.Done || Rune.IsControl(rune))
            {
                return false;
            }

            text = text[used..];
        }

        return true;
    }
}
