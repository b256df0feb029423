using Akka.Actor;
using Akka.Hosting;
using ExistingApp;
using Hoosegow.Actors;
using Hoosegow.Actors.Jobs;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

// Usage, from the repository's root: dotnet run --project samples/existing-app [SEED-PORT PORT IMAGE]
// With HOOSEGOW_POSTGRES set to a connection string, it runs a job too.
int[] ports = args.Length >= 2 ? Array.ConvertAll(args[..2], int.Parse) : [7431, 7432];
var image = args.ElementAtOrDefault(2);
var postgres = Environment.GetEnvironmentVariable("HOOSEGOW_POSTGRES");

// Without an image, the first call waits for one to be built.
var patience = TimeSpan.FromMinutes(image is null ? 5 : 1);
var folder = Directory.CreateTempSubdirectory("library-");
var application = new Application(folder.FullName, SeedPort: ports[0], Port: ports[1]);

await RunClusterAsync(UploadAsync);
await RunClusterAsync(WaitForRecoveryAsync);
folder.Delete(recursive: true);

async Task UploadAsync(ActorSystem system, Inbox recoveries)
{
    var documents = ActorRegistry.For(system).Get<Document>();
    var result = await documents.Ask<CallResult>(new Upload("greeting", "hello"), patience);
    Console.WriteLine($"The document's result: {result.GetValue<string>()}");

    if (postgres is not null)
    {
        var jobs = JobClient.For(system);
        var job = await jobs.SubmitAsync(new Call("slow_sum", 4));
        Console.WriteLine($"The job's result: {(await jobs.WaitAsync(job.Id)).GetValue<int>()}");
    }
}

// Nobody sends the document anything. Sharding remembers it, and the journal has its result.
async Task WaitForRecoveryAsync(ActorSystem system, Inbox recoveries)
{
    var recovered = (Recovered)await recoveries.ReceiveAsync(patience);
    Console.WriteLine($"After a restart, {recovered.Name} is back with: {recovered.Result.GetValue<string>()}");
}

async Task RunClusterAsync(Func<ActorSystem, Inbox, Task> work)
{
    using var seed = Build(application.ConfigureSeed);
    using var node = Build(akka =>
    {
        Application.AddHoosegow(akka, ChooseInmate, postgres);
        application.Configure(akka);
    });
    var system = node.Services.GetRequiredService<ActorSystem>();
    using var recoveries = Inbox.Create(system);
    system.EventStream.Subscribe(recoveries.Receiver, typeof(Recovered));

    await seed.StartAsync();
    await node.StartAsync();
    await work(system, recoveries);
    await node.StopAsync();
    await seed.StopAsync();
}

void ChooseInmate(HoosegowOptions sandbox)
{
    sandbox.Image = image;
    sandbox.Inmate = image is null ? "samples/python" : null;
}

static IHost Build(Action<AkkaConfigurationBuilder> configure)
{
    var builder = Host.CreateEmptyApplicationBuilder(settings: null);
    builder.Services.AddAkka(Application.SystemName, akka =>
        configure(akka.AddHocon("akka { loglevel = warning, log-dead-letters = off }", HoconAddMode.Append))
    );
    return builder.Build();
}
