using Hoosegow.Actors;

namespace Hoosegow.Testing;

internal static class Expect
{
    /// <summary>Checks the status, and shows the message when it is wrong.</summary>
    public static CallResult Is(this CallResult result, CallStatus status, string messagePart = "") =>
        result.Status == status && result.Message.Contains(messagePart, StringComparison.Ordinal)
            ? result
            : throw new InvalidOperationException(
                $"Expected {status} with \"{messagePart}\", got {result.Status}: {result.Message}"
            );

    /// <summary>A shell command that prints these bytes. Text in single quotes stands for itself.</summary>
    public static string Print(string bytes) =>
        $"printf '{string.Concat(Bytes(bytes).Select(b => $"\\{Convert.ToString(b, 8).PadLeft(3, '0')}"))}'";

    public static byte[] Bytes(string bytes) =>
        [
            .. bytes
                .Split('\'')
                .SelectMany(
                    (part, i) =>
                        i % 2 == 1
                            ? System.Text.Encoding.UTF8.GetBytes(part)
                            : Convert.FromHexString(part.Replace(" ", "", StringComparison.Ordinal))
                ),
        ];
}
