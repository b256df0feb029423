using Nerdbank.MessagePack;

namespace Hoosegow.Protocol.Wire;

/// <summary>
/// What the warden holds a call to. They travel ahead of the call, so that the warden need not read the call itself.
/// A call that has terms, even without a limit, gets its usage with its result.
/// </summary>
/// <param name="Timeout">On the wall clock, from "accepted".</param>
/// <param name="CpuTime">Of all the call's processes together.</param>
internal sealed record CallTerms(TimeSpan? Timeout = null, TimeSpan? CpuTime = null)
{
    public const int FieldCount = 2;

    public void WriteFields(ref MessagePackWriter writer)
    {
        WriteLimit(ref writer, "timeout_ms", Timeout);
        WriteLimit(ref writer, "cpu_ms", CpuTime);
    }

    private static void WriteLimit(ref MessagePackWriter writer, string key, TimeSpan? limit)
    {
        const long NoLimit = 0;
        writer.Write(key);
        writer.Write(limit is { } time ? Math.Max(1, (long)Math.Ceiling(time.TotalMilliseconds)) : NoLimit);
    }
}
