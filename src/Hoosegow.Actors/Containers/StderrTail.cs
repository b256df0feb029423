using System.Text;
using Hoosegow.Actors.Basics;

namespace Hoosegow.Actors.Containers;

/// <summary>The end of stderr, which usually says why a process died.</summary>
internal sealed class StderrTail
{
    private const int Size = 1500;
    private byte[] _bytes = [];

    public void Add(ReadOnlySpan<byte> data)
    {
        var added = data[Math.Max(0, data.Length - Size)..];
        var dropped = Math.Max(0, _bytes.Length + added.Length - Size);
        _bytes = [.. _bytes.AsSpan(dropped), .. added];
    }

    /// <summary>A sentence to append to a message, or nothing.</summary>
    public string Describe()
    {
        var text = Encoding.UTF8.GetString(_bytes).Trim();
        return text.Length > 0 ? $" End of stderr: {SafeText.Line(text)}" : "";
    }
}
