using Hoosegow.Inmate.Warden.Host;
using Hoosegow.Inmate.Warden.Measuring;
using Hoosegow.Inmate.Warden.Processes;

namespace Hoosegow.Inmate.Warden;

/// <summary>What a warden has for as long as its container lives.</summary>
internal sealed class Post(Level level, Children children, INursery nursery)
{
    public Level Level => level;

    public Children Children => children;

    public INursery Nursery => nursery;

    public Gauges Gauges { get; } = new(children, nursery.ForkServer);

    public Inbox Inbox { get; } = new();

    public Outbox Host { get; } = new();

    public Waiter Waiter { get; } = new();
}
