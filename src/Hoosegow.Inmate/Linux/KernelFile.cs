using System.Buffers.Text;

namespace Hoosegow.Inmate.Linux;

/// <summary>A small file of /proc or /sys, held open because finding it costs more than reading it.</summary>
internal sealed class KernelFile : IDisposable
{
    private static readonly byte[] Content = new byte[8 * 1024];

    private readonly int _fd;

    private KernelFile(int fd) => _fd = fd;

    public static KernelFile? TryOpen(string path, int access = Libc.ReadOnly) =>
        Libc.open(path, access | Libc.CloseOnExec) is var fd and >= 0 ? new KernelFile(fd) : null;

    /// <summary>Valid until the next reading of any such file. Empty if it cannot be read.</summary>
    public ReadOnlySpan<byte> Read() =>
        Content.AsSpan(0, (int)Math.Max(0, Libc.pread(_fd, Content, Content.Length, offset: 0)));

    /// <summary>The number after the key, or 0.</summary>
    public long Number(ReadOnlySpan<byte> key = default) => NumberIn(Read(), key);

    public static long NumberIn(ReadOnlySpan<byte> text, ReadOnlySpan<byte> key)
    {
        var start = text.IndexOf(key);
        var rest = start < 0 ? [] : text[(start + key.Length)..].TrimStart(" \t"u8);
        return Utf8Parser.TryParse(rest, out long number, out _) ? number : 0;
    }

    public void Write(ReadOnlySpan<byte> value) => _ = Libc.write(_fd, value, value.Length);

    public void Dispose() => Descriptors.Close(_fd);
}
