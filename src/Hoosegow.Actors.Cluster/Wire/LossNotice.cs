using Hoosegow.Actors.Records;
using Hoosegow.Actors.Supervision;
using PolyType;

namespace Hoosegow.Actors.Cluster.Wire;

/// <summary>
/// A <see cref="LeaseLost"/> from a worker to a gateway. It travels as a frame of a link that no call has, which a
/// released gateway ignores. A new type of message would be an error there.
/// </summary>
[GenerateShape]
internal sealed partial record LossNotice
{
    /// <summary>The numbers of calls' links start above this.</summary>
    public const long Link = 0;

    public string? Container { get; set; }

    public string? Problem { get; set; }

    public static Frame Write(LeaseLost loss)
    {
        var notice = new LossNotice { Container = loss.ContainerId, Problem = loss.Problem };
        return new Frame(Link, Offset: 0, RecordCodec.Encode(notice), loss.Lease);
    }

    public static LeaseLost Read(Frame frame)
    {
        var notice = RecordCodec.Decode<LossNotice>(frame.Data);
        return new LeaseLost(frame.Lease ?? "", notice.Container, notice.Problem ?? "");
    }
}
