using System.IO.Compression;
using System.Text.Json;
using Akka.Actor;
using Akka.Streams;
using Akka.Streams.Dsl;
using Hoosegow.Actors.Docker;

namespace Hoosegow.Actors.Tests;

[Trait("Suite", "Full")]
[Trait(Matrix.Name, Matrix.Wider)]
public sealed class CallingTests
{
    [Theory]
    [InlineData(Isolation.Container)]
    [InlineData(Isolation.Process)]
    [InlineData(Isolation.Shared)]
    public async Task Fifty_concurrent_calls_each_get_only_their_own_output(Isolation isolation)
    {
        await using var box = await TestSandbox.StartAsync(Inmate.Aot, options => options.Isolation = isolation);

        var results = await Task.WhenAll(
            Enumerable.Range(0, 50).Select(i => box.Sandbox.Supervisor.Ask<CallResult>(new Call("tagged", $"<{i}>")))
        );

        Assert.All(results, (result, i) =>
            Assert.Equal(
                ($"<{i}>", $"out <{i}>", $"err <{i}>", $"<{i}>"),
                (
                    result.GetValue<string>(),
                    result.StdoutText,
                    result.StderrText,
                    Assert.Single(result.Yields).GetValue<string>()
                )
            )
        );
    }

    [Fact]
    public async Task A_full_queue_rejects_and_shutdown_lets_the_running_call_finish()
    {
        await using var box = await TestSandbox.StartAsync(Inmate.Aot, options =>
            (options.Pool.MaxConcurrentCalls, options.Pool.MaxQueuedCalls, options.Pool.DrainTimeout) = (
                1,
                0,
                TimeSpan.FromMinutes(1)
            )
        );
        var running = await RunningCall.StartAsync(box.Sandbox, new Call("sleep", 1000));

        (await box.CallAsync("add", 1)).Is(CallStatus.Rejected, "queue is full");
        await box.System.Terminate();
        (await running.Result).Is(CallStatus.Returned);
    }

    [Fact]
    public async Task A_quarter_of_a_gigabyte_through_a_slow_consumer_keeps_the_hosts_memory_flat()
    {
        await using var box = await TestSandbox.StartAsync(Inmate.Aot, options =>
            (options.Limits.Output, options.Limits.Timeout) = (null, null)
        );
        var (before, peak, bytes, nextCheck) = (GC.GetTotalMemory(true), 0L, 0L, 0L);

        var last = await box
            .Sandbox.Source(new Call("write", new byte[1 << 20], 256))
            .SelectAsync(1, async happened =>
            {
                if ((bytes += (happened as Stdout)?.Data.Length ?? 0) > nextCheck)
                {
                    // Without back-pressure, this pause is long enough for some 50 MB to pile up.
                    await Task.Delay(400);
                    (peak, nextCheck) = (Math.Max(peak, GC.GetTotalMemory(true)), nextCheck + (64 << 20));
                }

                return happened;
            })
            .RunWith(Sink.Last<CallEvent>(), box.System);

        ((CallResult)last).Is(CallStatus.Returned);
        Assert.Equal(256 << 20, bytes);
        Assert.InRange(peak - before, long.MinValue, 12 << 20);
    }

    [Fact]
    public async Task Stopping_a_source_a_flow_or_a_loop_cancels_its_calls()
    {
        await using var box = await TestSandbox.StartAsync(Inmate.Aot, options => options.Limits.Timeout = null);
        var sleep = new Call("sleep", 600_000);

        Assert.IsType<Stdout>(await box.Sandbox.StreamAsync(sleep).ElementAtAsync(1));
        var source = box
            .Sandbox.Source(sleep)
            .ViaMaterialized(KillSwitches.Single<CallEvent>(), Keep.Right)
            .To(Sink.Ignore<CallEvent>())
            .Run(box.System);
        var flow = Source
            .Repeat(sleep)
            .Via(box.Sandbox.Flow<Call>(2))
            .ViaMaterialized(KillSwitches.Single<CallResult>(), Keep.Right)
            .To(Sink.Ignore<CallResult>())
            .Run(box.System);
        await Eventually.True(async () => await box.Sandbox.GetStatusAsync() is { Running: 3, Queued: 0 });
        source.Shutdown();
        flow.Shutdown();

        await Eventually.True(async () => (await box.ContainersAsync()).Count == 0);
    }

    [Fact]
    public async Task A_flow_keeps_order_and_its_parallelism()
    {
        await using var box = await TestSandbox.StartAsync(Inmate.Aot, options => options.Isolation = Isolation.Shared);

        var results = await Source
            .From(Enumerable.Range(0, 40))
            .Select(i => new Call("add", i, 0))
            .Via(box.Sandbox.Flow<Call>(3))
            .RunWith(Sink.Seq<CallResult>(), box.System);

        Assert.Equal(Enumerable.Range(0, 40), results.Select(result => result.GetValue<int>()));
        Assert.InRange((await box.ContainersAsync()).Count, 1, 3);
    }

    [Fact]
    public async Task A_proxy_makes_calls_of_every_shape()
    {
        await using var box = await TestSandbox.StartAsync(Inmate.Python, options =>
            options.Isolation = Isolation.Shared
        );
        var proxy = box.Sandbox.Proxy<ISubject>();
        var (pairs, progress) = (new List<string>(), new List<int>());

        Assert.Equal("cba", await proxy.ReverseAsync("abc"));
        Assert.Equal([1, 2], await proxy.EchoBytes([1, 2]));
        Assert.Equal(6, await proxy.Sum(1, 2, 3));
        Assert.Equal([1, 2, 3], await proxy.Count(3).ToListAsync());
        Assert.Equal(
            2,
            await proxy.Pairs(
                async (name, number) =>
                {
                    await Task.Yield();
                    pairs.Add(name + number);
                }
            )
        );
        await proxy.Interleave(3, new Relay<int>(progress.Add));
        Assert.Equal(["a1", "b2"], pairs);
        Assert.Equal([0, 1, 2], progress);

        Assert.Equal(
            "boom",
            (await Assert.ThrowsAsync<CallRaisedException>(() => proxy.Fail("boom"))).Result.Error!.Message
        );
        Assert.Equal(
            3,
            (await Assert.ThrowsAsync<CallCrashedException>(async () => await proxy.Quit(3).ToListAsync()))
                .Result
                .ExitCode
        );
        Assert.Contains(
            "has no method 'parse_html_page'",
            (await Assert.ThrowsAsync<CallRaisedException>(proxy.ParseHTMLPageAsync)).Message
        );
        using var cancellation = new CancellationTokenSource(200);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => proxy.Sleep(600_000, cancellation.Token));
        Assert.Contains("Dispose", Assert.Throws<NotSupportedException>(box.Sandbox.Proxy<IDisposable>).Message);
    }

    [Fact]
    public async Task The_sample_summarizes_a_zip_and_a_zip_bomb_meets_the_memory_limit()
    {
        await using var box = await TestSandbox.StartAsync(Inmate.CSharpSample);

        var summary = (await box.CallAsync("summarize_zip", Zip(1))).GetValue<JsonElement>();

        Assert.Equal(
            (1 << 20, "zeros"),
            (
                summary.GetProperty("total_bytes").GetInt32(),
                summary.GetProperty("entries")[0].GetProperty("name").GetString()
            )
        );
        (await box.CallAsync("summarize_zip", Zip(400))).Is(CallStatus.OutOfMemory);
    }

    [Fact]
    public async Task Usage_comes_from_the_engine_on_request()
    {
        await using var box = await TestSandbox.StartAsync(Inmate.PythonSample, options =>
            options.Isolation = Isolation.Shared
        );
        const string Work =
            "import time\nx = b'x' * (60 << 20)\nend = time.process_time() + 0.3\nwhile time.process_time() < end: pass";

        var busy = (await box.CallAsync(new Call("execute", Work) { MeasureUsage = true }))
            .Is(CallStatus.Returned)
            .Usage!;
        var idle = (await box.CallAsync(new Call("execute", "1") { MeasureUsage = true })).Usage!;
        var stopped = (
            await box.CallAsync(
                new Call("execute", "while True: pass")
                {
                    MeasureUsage = true,
                    Timeout = TimeSpan.FromMilliseconds(300),
                }
            )
        ).Is(CallStatus.TimedOut);

        Assert.InRange(busy.CpuTime.TotalSeconds, 0.3, 5);
        Assert.InRange(busy.PeakMemory?.Bytes ?? 60 << 20, 60 << 20, 256 << 20);
        Assert.InRange(idle.CpuTime.TotalSeconds, 0, 0.2);
        Assert.True(stopped.Usage!.CpuTime > TimeSpan.Zero);
    }

    private static byte[] Zip(int mebibytes)
    {
        var bytes = new MemoryStream();
        using (var archive = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            using var entry = archive.CreateEntry("zeros").Open();
            Enumerable.Repeat(new byte[1 << 20], mebibytes).ToList().ForEach(block => entry.Write(block));
        }

        return bytes.ToArray();
    }

    public interface ISubject
    {
        Task<string> ReverseAsync(string text);

        ValueTask<byte[]> EchoBytes(byte[] data);

        [InmateMethod("total")]
        Task<int> Sum(params int[] numbers);

        IAsyncEnumerable<int> Count(int n);

        IAsyncEnumerable<int> Quit(int code);

        Task<int> Pairs(Func<string, int, Task> onYield);

        ValueTask Interleave(int n, IProgress<int> progress);

        Task Fail(string message);

        Task Sleep(int milliseconds, CancellationToken cancellation);

        Task ParseHTMLPageAsync();
    }
}
