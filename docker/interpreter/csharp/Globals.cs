using System.Diagnostics.CodeAnalysis;
using Hoosegow.Inmate;
using Hoosegow.Kernel.Showing;

namespace Hoosegow.Kernel;

/// <summary>What every cell can name.</summary>
public static class Globals
{
    private static HostFunctions? _host;
    private static Action<Shown>? _show;

    /// <summary>The functions that the caller gave to this cell.</summary>
    public static HostFunctions Host => _host ?? throw new InvalidOperationException("No cell is running.");

    [SuppressMessage("Style", "IDE1006", Justification = "Top-level statements know it by this name.")]
    public static string[] args => [];

    private static ReadOnlySpan<byte> PngSignature => [0x89, (byte)'P', (byte)'N', (byte)'G'];

    /// <summary>Shows a value now: the bytes of a PNG as a picture, and anything else as text.</summary>
    public static void Display(object? value)
    {
        var shown =
            value is byte[] bytes && bytes.AsSpan().StartsWith(PngSignature)
                ? new Shown($"<a PNG of {bytes.Length} bytes>", Png: Convert.ToBase64String(bytes))
                : new Shown(ValueText.Of(value));
        try { }
        finally
        {
            // An interrupt waits for a finally block. Half a message would break the protocol.
            _show?.Invoke(shown);
        }
    }

    internal static void Connect(HostFunctions host, Action<Shown> show) => (_host, _show) = (host, show);
}
