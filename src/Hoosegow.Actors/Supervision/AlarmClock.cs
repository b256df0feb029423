using Akka.Actor;
using Hoosegow.Actors.Basics;

namespace Hoosegow.Actors.Supervision;

/// <summary>An actor's time, and one timer that sends it <see cref="Rang"/> at the earliest time asked for.</summary>
internal sealed class AlarmClock(ITimeProvider time, ITimerScheduler timers)
{
    private TimeSpan _setFor = TimeSpan.MaxValue;

    public TimeSpan Now => time.MonotonicClock;

    public void RingAt(TimeSpan moment)
    {
        if (moment < _setFor)
        {
            _setFor = moment;
            timers.StartSingleTimer(nameof(Rang), new Rang(), moment - Now);
        }
    }

    /// <summary>If not, it rings when it has.</summary>
    public bool HasReached(TimeSpan moment)
    {
        if (moment <= Now)
        {
            return true;
        }

        RingAt(moment);
        return false;
    }

    public void OnRang() => _setFor = TimeSpan.MaxValue;

    public sealed record Rang : ILocalMessage;
}
