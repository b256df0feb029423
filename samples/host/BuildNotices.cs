using System.Diagnostics;
using Akka.Actor;
using Hoosegow.Actors;

namespace SampleHost;

/// <summary>
/// Shows the main steps of the image's build, which happens only when the inmate has changed. It also says every few
/// seconds what the build is at, until the first container is there.
/// </summary>
internal sealed class BuildNotices : ReceiveActor, IWithTimers
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(5);

    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private string _latest = "looking for the image";

    public BuildNotices()
    {
        Receive<ImageProgressed>(Show);
        Receive<Tick>(_ => Console.WriteLine($"   ({_clock.Elapsed.TotalSeconds:0} s: {_latest})"));
        Receive<ContainerCreated>(_ => Context.Stop(Self));
    }

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart() => Timers.StartPeriodicTimer(nameof(Tick), new Tick(), Interval);

    private void Show(ImageProgressed step)
    {
        _latest = step.Text.Length > 100 ? step.Text[..100] : step.Text;
        if (step.IsNotice || step.Text.Split(' ')[0] is "Pulling" or "Publishing" or "Building")
        {
            Console.WriteLine($"   ({step.Text})");
        }
    }

    private sealed record Tick;
}
