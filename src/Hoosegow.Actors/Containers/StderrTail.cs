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
        data = data[Math.Max(0, data.Length - Size)..];
        _bytes = [.. _bytes.AsSpan(Math.Max(0, _bytes.Length + data.Length - Size)), .. data];
    }

    /// <summary>A sentence to append to a message, or nothing.</summary>
    public string Describe() =>
        Encoding.UTF8.GetString(_bytes).Trim() is { Length: > 0 } text ? $" End of stderr: {SafeText.Line(text)}" : "";
}
