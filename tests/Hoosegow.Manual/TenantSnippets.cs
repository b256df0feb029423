using Akka.Actor;
using Hoosegow.Actors;

namespace Hoosegow.Manual;

public static class TenantSnippets
{
    public static async Task Calling(ActorSystem system)
    {
        var sandbox = Sandbox.Start(system, options =>
        {
            options.Inmate = "samples/python";
            options.Tenants.MaxRunningCalls = 2;
            options.Tenants.Named["acme"] = new() { MaxRunningCalls = 6 };
        });
        var result = await sandbox.CallAsync(new Call("reverse", "abc") { Tenant = "acme" });
    }
}
