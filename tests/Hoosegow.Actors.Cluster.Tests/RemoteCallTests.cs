using Akka.Actor;
using Hoosegow.Actors.Calls;
using Hoosegow.Actors.Cluster.Callers;
using Hoosegow.Actors.Cluster.Links;
using Hoosegow.Actors.Sessions;

namespace Hoosegow.Actors.Cluster.Tests;

public sealed class RemoteCallTests
{
    [Theory]
    [InlineData(CallStatus.Unavailable, false, false, 2)]
    [InlineData(CallStatus.Unavailable, true, true, 2)]
    [InlineData(CallStatus.Unavailable, true, false, 0)]
    [InlineData(CallStatus.Crashed, true, true, 0)]
    public void Only_an_unavailable_call_is_repeated_and_only_if_that_is_safe(
        CallStatus status,
        bool mayHaveRun,
        bool isSafe,
        int repeats
    )
    {
        var call = Admit(new Call("any") { SafeToRepeat = isSafe });
        var result = new CallResult("", status) { MayHaveRun = mayHaveRun };

        Assert.Equal(repeats, Enumerable.Range(0, 5).Count(_ => call.RepeatsAfter(result)));
    }

    [Fact]
    public void Once_an_attempt_is_lost_no_result_says_that_the_call_never_ran()
    {
        var call = Admit(new Call("any"));
        call.BeginAttempt(new Link(1, lease: null, _ => { }), now: TimeSpan.FromSeconds(2));
        var before = call.ResultFor(new Reason.ShuttingDown(), now: TimeSpan.FromSeconds(5));

        call.LoseAttempt();
        var after = call.ResultFor(new Reason.ShuttingDown(), now: TimeSpan.FromSeconds(5));

        Assert.Equal((CallStatus.Rejected, false, 5, 0), Summary(before));
        Assert.Equal((CallStatus.Unavailable, true, 2, 3), Summary(after));
        Assert.True(call.ResultFrom(new CallResult("", CallStatus.Unavailable)).MayHaveRun);
    }

    private static RemoteCall Admit(Call call) =>
        new(Requester.From(call, ActorRefs.Nobody, null)!, admittedAt: TimeSpan.Zero);

    private static (CallStatus, bool, int, int) Summary(CallResult result) =>
        (result.Status, result.MayHaveRun, result.QueueTime.Seconds, result.RunTime.Seconds);
}
