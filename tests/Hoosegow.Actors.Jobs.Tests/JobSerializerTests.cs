using Akka.Actor;
using Akka.Serialization;
using Hoosegow.Actors.Jobs.Wire;

namespace Hoosegow.Actors.Jobs.Tests;

/// <summary>Applications may have persisted these bytes, so they have to keep their meaning.</summary>
public sealed class JobSerializerTests : IDisposable
{
    private readonly ActorSystem _system = ActorSystem.Create("test", JobSerializer.Binding.ToConfig());

    public static TheoryData<object, string, string> Messages =>
        new()
        {
            { new GetJob("a"), "get", "81a26964a161" },
            { new CancelJob("a"), "cancel", "81a26964a161" },
            { new WaitForJob("a"), "wait", "81a26964a161" },
            {
                new GetJob("a") { Tenant = "t" },
                "get",
                "82a26964a161a674656e616e74a174"
            },
            {
                new CancelJob("a") { Tenant = "t" },
                "cancel",
                "82a26964a161a674656e616e74a174"
            },
            {
                new WaitForJob("a") { Tenant = "t" },
                "wait",
                "82a26964a161a674656e616e74a174"
            },
            {
                new WatchJob("a") { Tenant = "t" },
                "watch",
                "82a26964a161a674656e616e74a174"
            },
            {
                new ListJobs(Limit: 5) { Tenant = "t" },
                "list",
                "82a56c696d697405a674656e616e74a174"
            },
            {
                new ListJobs(Limit: 5) { AcrossTenants = true },
                "list",
                "82a56c696d697405ae6163726f73735f74656e616e7473c3"
            },
            { new WatchJob("a", After: 3), "watch", "82a26964a161a5616674657203" },
            {
                new ListJobs(JobStatus.Failed, After: 2, Limit: 5),
                "list",
                "83a6737461747573a66661696c6564a5616674657202a56c696d697405"
            },
            { new OutputTruncated("a"), "event", "81a97472756e6361746564a161" },
            {
                new JobEvent(Offset: 7, Attempt: 2, new OutputTruncated("a")),
                "stored",
                "83a66f666673657407a7617474656d707402a97472756e6361746564a161"
            },
            {
                new JobInfo(
                    "a",
                    "m",
                    JobStatus.Queued,
                    1,
                    DateTimeOffset.FromUnixTimeMilliseconds(9),
                    FinishedAt: null
                ),
                "job",
                "85a26964a161a66d6574686f64a16da6737461747573a6717565756564a8617474656d70747301"
                    + "ac7375626d69747465645f617409"
            },
        };

    public void Dispose() => _system.Dispose();

    [Theory]
    [MemberData(nameof(Messages))]
    public void A_message_has_its_bytes(object message, string manifest, string hex)
    {
        var serializer = (SerializerWithStringManifest)_system.Serialization.FindSerializerFor(message);

        Assert.Equal(manifest, serializer.Manifest(message));
        Assert.Equal(hex, Convert.ToHexStringLower(serializer.ToBinary(message)));
        Assert.Equal(message, serializer.FromBinary(Convert.FromHexString(hex), manifest));
    }

    [Fact]
    public void A_failed_attempt_keeps_its_result()
    {
        var failed = new AttemptFailed(new CallResult("a", CallStatus.Crashed) { ExitCode = 3 }) { IsPlanned = true };
        var serializer = (SerializerWithStringManifest)_system.Serialization.FindSerializerFor(failed);

        var copy = Assert.IsType<AttemptFailed>(serializer.FromBinary(serializer.ToBinary(failed), "event"));

        Assert.Equal(("a", CallStatus.Crashed, 3), (copy.CallId, copy.Result.Status, copy.Result.ExitCode));
        Assert.True(copy.IsPlanned);
    }
}
