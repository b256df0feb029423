using Akka.Actor;
using Akka.Hosting;
using Hoosegow.Actors;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using SampleHost;

Console.WriteLine("The first call waits for the inmate's image. A first build downloads the .NET runtime.");

// Run it from the repository's root, as scripts/demo does.
var builder = Host.CreateEmptyApplicationBuilder(null);
builder.Services.AddAkka("demo", akka =>
    akka.AddHocon("akka { loglevel = error, stdout-loglevel = error }", HoconAddMode.Prepend)
        .WithActors((system, _) => system.EventStream.Subscribe(system.ActorOf<BuildNotices>(), typeof(SandboxEvent)))
        .WithHoosegow(o => o.Inmate = "samples/csharp")
);

using var host = builder.Build();
await host.StartAsync();
try
{
    var system = host.Services.GetRequiredService<ActorSystem>();
    await new Tour(Sandbox.For(system)).RunAsync();
    await NotebookTour.RunAsync(system);
    return 0;
}
catch (CallFailedException e)
{
    Console.Error.WriteLine($"The demo failed. {e.Result.Status}: {e.Message}");
    return 1;
}
finally
{
    await host.StopAsync();
}
