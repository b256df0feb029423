using Hoosegow.Inmate.Calls;
using Hoosegow.Inmate.Link;
using Hoosegow.Inmate.Linux;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Inmate.Worker;

/// <summary>The pipe on which the warden sends calls.</summary>
internal static class CallPipe
{
    private const int SmallCall = 1024;
    private const int RoomAfterLargeValue = 4096;

    public static bool HasCallWithin(int milliseconds) => Probes.IsReadableWithin(WorkerLink.CallsFd, milliseconds);

    /// <summary>Waits for a whole call. Null means that none will come.</summary>
    public static ReceivedCall? Receive()
    {
        // A named argument sits three levels down: [method, [], {"kwargs": {name: argument}}].
        var scanner = new ValueScanner(ValueScanner.LargestValue, ValueScanner.DeepestValue + 3);
        var buffer = new byte[SmallCall];
        var length = 0;
        while (!scanner.IsComplete)
        {
            buffer = WithRoom(buffer, length, scanner.BytesOwed);
            var space = new Span<byte>(buffer, length, buffer.Length - length);
            var count = Descriptors.Read(WorkerLink.CallsFd, space);
            if (count <= 0)
            {
                return null;
            }

            length += scanner.Scan(space[..count]);
        }

        return ReceivedCall.Read(new ReadOnlyMemory<byte>(buffer, 0, length));
    }

    /// <summary>
    /// The size that the call declares comes from the host, which is trusted. Only doubling would need three times the
    /// arguments' size at its peak.
    /// </summary>
    private static byte[] WithRoom(byte[] buffer, int length, long bytesOwed)
    {
        var needed = length + Math.Max(1, bytesOwed);
        if (needed <= buffer.Length)
        {
            return buffer;
        }

        var size = Math.Max(needed + RoomAfterLargeValue, 2L * buffer.Length);
        var larger = new byte[Math.Min(size, ValueScanner.LargestValue)];
        Buffer.BlockCopy(buffer, 0, larger, 0, length);
        return larger;
    }
}
