using Hoosegow.Actors.Interpreter;
using Hoosegow.Cli.Wire;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace Hoosegow.Cli.Node;

/// <summary>The routes for the interpreter's cells, alone and in notebooks.</summary>
internal sealed class CellRoutes(NodeSettings settings, NodeSandboxes sandboxes, Tally tally, Relay relay)
{
    public void Map(WebApplication app)
    {
        app.MapPost("/v1/cells", RunAloneAsync);

        var options = settings.Http.Notebooks;
        var notebooks = new HoldingRoutes<Notebook>(app, "notebook", options, relay);
        notebooks.Map(
            choose: body => sandboxes.ChooseInterpreter(body.Take("language", JsonBody.TextOf)),
            create: chosen => chosen.Interpreter!.Open(options.IdleTimeout)
        );
        notebooks.MapUse("cells", RunInNotebookAsync);
    }

    private async Task RunAloneAsync(HttpContext http)
    {
        var (cell, language) = await http.Request.ReadAsync(CellJson.Read);
        var chosen = sandboxes.ChooseInterpreter(language);
        await RunAsync(http, cell with { Tenant = http.Asker().Tenant }, chosen.Name, chosen.Interpreter!);
    }

    private async Task RunInNotebookAsync(HttpContext http, Holding<Notebook> notebook)
    {
        var (cell, language) = await http.Request.ReadAsync(CellJson.Read);
        if (language is not null && language != notebook.Sandbox.Name)
        {
            throw new UsageException($"The notebook's language is {notebook.Sandbox.Name}, not '{language}'.");
        }

        await RunAsync(http, cell with { Tenant = notebook.Tenant }, notebook.Sandbox.Name, notebook.Value);
    }

    private Task RunAsync(HttpContext http, Cell cell, string language, CodeRunner runner)
    {
        var events = tally.Count(language, cell, runner.StreamAsync(cell, http.RequestAborted));
        return http.Response.StreamAsync(events.Select(Line));

        ReadOnlyMemory<byte> Line(CellEvent happened)
        {
            http.Response.SetRetryAfter((happened as CellResult)?.RetryAfter);
            return CellJson.Line(happened);
        }
    }
}
