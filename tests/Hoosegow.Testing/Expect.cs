using System.Text;
using Hoosegow.Actors;

namespace Hoosegow.Testing;

internal static class Expect
{
    /// <summary>Checks the status, and shows the message when it is wrong.</summary>
    public static CallResult Is(this CallResult result, CallStatus status, string messagePart = "")
    {
        if (result.Status != status || !result.Message.Contains(messagePart, StringComparison.Ordinal))
        {
            throw new InvalidOperationException(
                $"Expected {status} with \"{messagePart}\", got {result.Status}: {result.Message}"
            );
        }

        return result;
    }

    /// <summary>A shell command that prints these <see cref="Bytes"/>.</summary>
    public static string Print(string bytes) => $"printf '{string.Concat(Bytes(bytes).Select(OctalEscape))}'";

    /// <summary>Bytes written in hex. Text in single quotes stands for itself.</summary>
    public static byte[] Bytes(string bytes)
    {
        var all = new List<byte>();
        foreach (var (index, part) in bytes.Split('\'').Index())
        {
            var isQuoted = index % 2 == 1;
            all.AddRange(isQuoted ? Encoding.UTF8.GetBytes(part) : FromHex(part));
        }

        return [.. all];
    }

    private static byte[] FromHex(string hex) => Convert.FromHexString(hex.Replace(" ", "", StringComparison.Ordinal));

    private static string OctalEscape(byte value) => @"\" + Convert.ToString(value, toBase: 8).PadLeft(3, '0');
}
