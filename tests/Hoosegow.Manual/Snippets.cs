using Akka.Actor;
using Akka.Cluster.Hosting;
using Akka.Hosting;
using Akka.Remote.Hosting;
using Akka.Streams.Dsl;
using Hoosegow.Actors;
using Hoosegow.Actors.Cluster;
using Hoosegow.Actors.Jobs;
using Hoosegow.Inmate;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;

namespace Hoosegow.Manual;

public static class Snippets
{
    public static async Task Readme(IServiceCollection services, ActorSystem system)
    {
        services.AddAkka("app", akka => akka.WithHoosegow(o => o.Inmate = "samples/csharp"));

        // Once the host has started:
        var sandbox = Sandbox.For(system);
        CallResult result = await sandbox.Supervisor.Ask<CallResult>(new Call("reverse", "foobar"));
        string text = result.GetValue<string>(); // "raboof", or an exception that says what happened

        await foreach (CallEvent e in sandbox.StreamAsync(new Call("count", 3)))
        {
            Console.WriteLine(e is Yielded y ? y.GetValue<int>() : e); // started, 1, 2, 3, the result
        }
    }

    public static void Starting(IServiceCollection services, ActorSystem system, IConfiguration configuration)
    {
        services.AddAkka("app", akka =>
            akka.WithHoosegow(o => o.Load(configuration.GetSection("Hoosegow")))
                .WithHoosegow<Graders>(o => (o.Inmate, o.Isolation) = ("samples/python", Isolation.Process))
                .WithHoosegowHealthCheck()
        );

        var sandbox = Sandbox.Start(system, o =>
        {
            o.Image = "my-inmate:1.0";
            o.Limits.Timeout = TimeSpan.FromSeconds(5);
            o.Limits.Memory = ByteSize.FromMebibytes(128);
        });
    }

    public static async Task Calling(
        Sandbox sandbox,
        ActorSystem system,
        byte[] upload,
        Stream file,
        CancellationToken cancellation
    )
    {
        var call = new Call("summarize_zip", upload) { Timeout = TimeSpan.FromSeconds(2) };
        var result = await sandbox.CallAsync(call, cancellation);
        Console.WriteLine(result.Status == CallStatus.Returned ? result.Value : result.Message);

        var results = await Source
            .From(["a", "b", "c"])
            .Select(text => new Call("reverse", text))
            .Via(sandbox.Flow<Call>(parallelism: 4))
            .RunWith(Sink.Seq<CallResult>(), system);

        var files = new Dictionary<string, ReadOnlyMemory<byte>> { ["photo.jpg"] = upload };
        var made = await sandbox.CallAsync(new Call("thumbnail") { Files = files }, cancellation);
        var thumbnail = made.EnsureReturned().Files["small.png"];

        var counted = await sandbox.CallAsync(new CommandCall("wc", "-l") { InputStream = file }, cancellation);
        Console.WriteLine($"{counted.ExitCode}: {counted.StdoutText}");

        await using var lease = sandbox.Lease(idleTimeout: TimeSpan.FromMinutes(10));
        await lease.CallAsync(new Call("execute", "x = 20"), cancellation);
        var answer = await lease.CallAsync(new Call("execute", "x + 22"), cancellation);
    }

    public static void Clustering(IServiceCollection services)
    {
        services.AddAkka("app", akka =>
            akka.WithRemoting("worker1", 4053)
                .WithClustering(
                    new ClusterOptions { SeedNodes = ["akka.ssl.tcp://app@worker1:4053"], Roles = ["sandbox"] }
                )
                .WithHoosegowTls("certs/worker1")
                .WithHoosegowWorker(o => o.Image = "my-inmate:1.0", new ClusterSandboxOptions { Role = "sandbox" })
        );

        services.AddAkka("app", akka =>
            akka.WithRemoting("web1", 4053)
                .WithClustering(new ClusterOptions { SeedNodes = ["akka.ssl.tcp://app@worker1:4053"] })
                .WithHoosegowTls("certs/web1")
                .WithHoosegowProxy(new ClusterSandboxOptions { Role = "sandbox" })
        );
    }

    public static async Task Jobs(IServiceCollection services, ActorSystem system)
    {
        services.AddAkka("app", akka =>
            akka.WithHoosegowJobs(jobs => jobs.Data = "data", o => o.Inmate = "samples/csharp")
        );

        // Once the host has started:
        var client = JobClient.For(system);
        await client.SubmitAsync(new Call("slow_sum", 100) { Id = "sum-1" });
        await foreach (JobEvent stored in client.WatchAsync("sum-1"))
        {
            Console.WriteLine($"{stored.Offset} (attempt {stored.Attempt}): {stored.Event}");
        }

        long sum = (await client.WaitAsync("sum-1")).GetValue<long>();
    }
}

public sealed class Graders;

public sealed class Printer : ReceiveActor
{
    public Printer(IRequiredActor<Sandbox> sandbox)
    {
        sandbox.ActorRef.Tell(new StreamCall(new Call("count", 3)) { Window = 16 });
        Receive<CallResult>(result => Context.Stop(Self));
        Receive<CallEvent>(happened =>
        {
            Console.Write((happened as OutputEvent)?.Text);
            Sender.Tell(Acknowledge.Instance);
        });
    }
}

public interface ISample
{
    Task<string> ReverseAsync(string text, CancellationToken cancellation = default);

    IAsyncEnumerable<int> CountAsync(int n);

    [InmateMethod("slow_sum")]
    ValueTask<long> AddUpAsync(int n, IProgress<int> steps);
}

[PolyType.GenerateShape(IncludeMethods = PolyType.MethodShapeFlags.AllPublic)]
public sealed partial class Parser
{
    public static int Main() => InmateRunner.Run(() => new Parser());

    public static int CountWords(string text) => text.Split(' ').Length;
}
