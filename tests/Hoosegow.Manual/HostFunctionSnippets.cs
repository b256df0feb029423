using Akka.Actor;
using Hoosegow.Actors;
using Hoosegow.Inmate;

namespace Hoosegow.Manual;

public static class HostFunctionSnippets
{
    public static async Task Giving(Sandbox sandbox, string[] basket, IPrices prices)
    {
        var call = new Call("total", basket).WithHostFunction(
            "price_of",
            async (string item, CancellationToken ended) =>
                await prices.FindAsync(item, ended) ?? throw new HostFunctionException("No such item.")
        );
        var total = (await sandbox.CallAsync(call)).GetValue<double>();
    }

    public static double Total(string[] basket, [FromHost] Func<string, double> priceOf) => basket.Sum(priceOf);
}

public interface IPrices
{
    Task<double?> FindAsync(string item, CancellationToken cancellation);
}

public sealed class Warehouse : ReceiveActor
{
    public Warehouse(Dictionary<string, int> stock)
    {
        Receive<HostRequest>(request => Sender.Tell(stock.GetValueOrDefault(request.Arguments[0].As<string>())));
    }
}
