using Akka.Actor;
using Akka.Hosting;
using Hoosegow.Actors.Interpreter;
using Microsoft.Extensions.AI;
using Microsoft.Extensions.DependencyInjection;

namespace Hoosegow.Manual;

public static class InterpreterSnippets
{
    public static async Task Readme(IServiceCollection services, ActorSystem system)
    {
        services.AddAkka("app", akka => akka.WithCodeInterpreter(CodeLanguage.Python, o => o.Packages.Add("pandas")));

        await using var notebook = CodeInterpreter.For(system).Open();
        await notebook.RunAsync("x = 20");
        var cell = await notebook.RunAsync("x + 22"); // cell.Value is "42"; also output, pictures, files, errors
        var chat = new ChatOptions { Tools = [notebook.AsAIFunction()] }; // or let a model write the cells
    }

    public static async Task Plot(IServiceCollection services, ActorSystem system, string code, byte[] csv)
    {
        services.AddAkka("app", akka => akka.WithCodeInterpreter(CodeLanguage.Python, o =>
            {
                o.Packages.Add("pandas");
                o.Packages.Add("matplotlib");
                o.Sandbox.Limits.Timeout = TimeSpan.FromSeconds(20);
            }));

        // Once the host has started:
        await using var notebook = CodeInterpreter.For(system).Open();
        var files = new Dictionary<string, ReadOnlyMemory<byte>> { ["sales.csv"] = csv };
        var result = await notebook.RunAsync(new Cell(code) { Files = files });
        await File.WriteAllBytesAsync("plot.png", result.Displays[0].Png);
    }

    public static async Task Agent(CodeInterpreter interpreter, IChatClient model, AIFunction findOrders)
    {
        await using var notebook = interpreter.Open(); // one for each conversation
        var tool = notebook.AsAIFunction(new CodeToolOptions { HostFunctions = { findOrders } });
        var client = new ChatClientBuilder(model).UseFunctionInvocation().Build();
        var answer = await client.GetResponseAsync("Plot this year's orders.", new ChatOptions { Tools = [tool] });
    }
}
