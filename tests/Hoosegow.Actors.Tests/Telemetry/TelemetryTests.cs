using System.Collections.Concurrent;
using System.Diagnostics;
using System.Diagnostics.Metrics;
using Akka.Actor;
using Akka.Event;
using Hoosegow.Actors.Hosting;
using Hoosegow.Actors.Launch;

namespace Hoosegow.Actors.Tests;

public sealed class TelemetryTests : ActorSpec
{
    [Fact]
    public async Task A_call_is_counted_timed_and_traced_under_its_callers_trace()
    {
        var measured = new ConcurrentQueue<string>();
        void Record<T>(
            Instrument instrument,
            T value,
            ReadOnlySpan<KeyValuePair<string, object?>> tags,
            object? state
        ) =>
            measured.Enqueue(
                $"{instrument.Name} {value} {string.Join(' ', tags[1..].ToArray().Select(tag => tag.Value))}".TrimEnd()
            );
        using var meters = new MeterListener
        {
            InstrumentPublished = (instrument, listener) =>
                (instrument.Meter.Name == "Hoosegow.Actors" ? listener : null)?.EnableMeasurementEvents(instrument),
        };
        meters.SetMeasurementEventCallback<long>(Record);
        meters.SetMeasurementEventCallback<double>(Record);
        meters.SetMeasurementEventCallback<int>(Record);
        meters.Start();
        var spans = new ConcurrentQueue<Activity>();
        using var traces = new ActivityListener
        {
            ShouldListenTo = source => source.Name == "Hoosegow.Actors",
            Sample = (ref _) => ActivitySamplingResult.AllData,
            ActivityStopped = spans.Enqueue,
        };
        ActivitySource.AddActivityListener(traces);
        Start(options => options.Pool.MaxConcurrentCalls = 1);
        using var caller = new Activity("request").Start();

        var container = await BeginAsync(new Call("parse"));
        Sandbox.Supervisor.Tell(new Call("waiting"), CreateTestProbe());
        await UntilAsync(status => status.Queued == 1);
        meters.RecordObservableInstruments();
        Advance(TimeSpan.FromSeconds(1));
        container.Exit(1);
        await ExpectMsgAsync<CallResult>();

        Assert.Subset(
            measured.ToHashSet(),
            new HashSet<string>
            {
                "hoosegow.calls 1 worker crashed",
                "hoosegow.call.queue_time 0 worker",
                "hoosegow.call.run_time 1 worker",
                "hoosegow.queue.depth 1 worker",
                "hoosegow.containers 1 busy",
                "hoosegow.container.restarts 1",
            }
        );
        var span = Assert.Single(spans);
        Assert.Equal(
            (caller.TraceId, caller.SpanId, ActivityStatusCode.Error, "parse"),
            (span.TraceId, span.ParentSpanId, span.Status, span.GetTagItem("hoosegow.method"))
        );
    }

    [Fact]
    public async Task Logs_hold_no_arguments_or_output_and_no_text_can_forge_a_line()
    {
        var log = new Mailbox(Sys);
        var system = ActorSystem.Create("loud", "akka { loglevel = debug, stdout-loglevel = off, loggers = [] }");
        system.EventStream.Subscribe(log.Actor, typeof(LogEvent));
        Engine.OnCall = container =>
        {
            container.Say("accepted", null);
            container.Say("stderr", "SECRET");
            container.Say("raise", new Dictionary<string, string> { ["class"] = "E", ["message"] = "SECRET" });
        };
        var call = new Call("m\n[ERROR] forged \e[2J {0}", "SECRET");

        var result = await Startup
            .Start(system, "loud", CheckedOptions.Create(options => options.Image = "fake"), Engine)
            .CallAsync(call);
        await system.Terminate();

        var lines = log.TakeAll()
            .Cast<LogEvent>()
            .Select(entry => entry.Message.ToString()!)
            .Append(call.ToString())
            .Append(result.ToString())
            .ToList();
        Assert.Contains(lines, line =>
            line.Contains(@"m\n[ERROR] forged \u001b[2J {0} ended as raised", StringComparison.Ordinal)
        );
        Assert.DoesNotContain(lines, line =>
            line.Contains("SECRET", StringComparison.Ordinal)
            || line.Contains("\n[ERROR]", StringComparison.Ordinal)
            || line.Contains('\e')
        );
    }

    [Fact]
    [Trait("Suite", "Full")]
    public async Task Development_mode_is_logged_as_unsandboxed()
    {
        var log = new Mailbox(Sys);
        var system = ActorSystem.Create("loud", "akka { stdout-loglevel = off, loggers = [] }");
        system.EventStream.Subscribe(log.Actor, typeof(Warning));

        await Sandbox
            .Start(system, options =>
                (options.Inmate, options.Unsandboxed) = (TestEngine.FolderOf(Inmate.Python), true)
            )
            .CallAsync(new Call("add", 1));
        await system.Terminate();

        Assert.Contains(log.TakeAll(), entry => entry.ToString()!.Contains("UNSANDBOXED", StringComparison.Ordinal));
    }
}
