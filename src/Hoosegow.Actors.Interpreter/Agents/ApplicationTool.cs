using System.Text.Json;
using System.Text.RegularExpressions;
using Hoosegow.Actors.Interpreter.Cells;
using Microsoft.Extensions.AI;

namespace Hoosegow.Actors.Interpreter.Agents;

/// <summary>One of the application's own tools as a host function. Its schema orders its parameters.</summary>
internal sealed partial class ApplicationTool
{
    private readonly AIFunction _function;
    private readonly string[] _parameters;
    private readonly string[] _required;

    private ApplicationTool(AIFunction function)
    {
        _function = function;
        Name = NotInName().Replace(function.Name, "_").TrimStart('_');
        var schema = function.JsonSchema;
        _parameters = schema.TryGetProperty("properties", out var properties)
            ? [.. properties.EnumerateObject().Select(property => property.Name)]
            : [];
        _required = schema.TryGetProperty("required", out var required)
            ? [.. required.EnumerateArray().Select(name => name.ToString())]
            : [];
    }

    public string Name { get; }

    public string Signature => $"{Name}({string.Join(", ", _parameters)})";

    /// <summary>What a model needs to call it.</summary>
    public string Description
    {
        get
        {
            var returns = _function.ReturnJsonSchema is { } schema ? $" Returns: {Compact(schema)}" : "";
            return $"{Signature}: {_function.Description} Parameters: {Compact(_function.JsonSchema)}{returns}";
        }
    }

    /// <exception cref="ArgumentException">One of them cannot be a host function.</exception>
    public static ApplicationTool[] From(IEnumerable<AIFunction> functions)
    {
        var tools = functions.Select(function => new ApplicationTool(function)).ToArray();
        foreach (var tool in tools)
        {
            if (tool.ProblemAmong(tools) is { } problem)
            {
                throw new ArgumentException($"'{tool._function.Name}' cannot be a host function: {problem}.");
            }
        }

        return tools;
    }

    /// <param name="cell">What may call it.</param>
    /// <param name="outer">The model's own call, whose services and context are passed on.</param>
    public Cell GiveTo(Cell cell, AIFunctionArguments outer) =>
        cell.WithHostFunction(Name, (HostRequest request, CancellationToken ended) =>
            InvokeAsync(request, outer, ended)
        );

    private static string Compact(JsonElement schema) => PackedValue.From(schema).ToString();

    private string? ProblemAmong(ApplicationTool[] all)
    {
        if (_function.GetService<ApprovalRequiredAIFunction>() is not null)
        {
            return "it needs approval, and code would call it without";
        }

        if (Name is not [var first, ..] || !char.IsLetter(first))
        {
            return "its name must start with a letter";
        }

        return all.Count(tool => tool.Name == Name) > 1 ? $"another one is also called {Name}" : null;
    }

    private async Task<JsonElement> InvokeAsync(HostRequest request, AIFunctionArguments outer, CancellationToken ended)
    {
        var arguments = new AIFunctionArguments(Bind(request)) { Services = outer.Services, Context = outer.Context };
        var result = await _function.InvokeAsync(arguments, ended).ConfigureAwait(false);
        return JsonSerializer.SerializeToElement(result, _function.JsonSerializerOptions);
    }

    /// <summary>As JSON, which is how a model's arguments reach a tool too.</summary>
    private Dictionary<string, object?> Bind(HostRequest request)
    {
        if (request.Arguments.Count > _parameters.Length)
        {
            throw Wrong($"it takes at most {_parameters.Length}, and got {request.Arguments.Count}");
        }

        var given = _parameters.Zip(request.Arguments).ToDictionary();
        foreach (var (name, value) in request.NamedArguments)
        {
            if (!_parameters.Contains(name) || !given.TryAdd(name, value))
            {
                throw Wrong($"'{Wording.SafeLine(name)}' is not one of them, or is given twice");
            }
        }

        if (_required.Except(given.Keys).FirstOrDefault() is { } missing)
        {
            throw Wrong($"it needs '{missing}'");
        }

        return given.ToDictionary(each => each.Key, each => (object?)each.Value.As<JsonElement>());
    }

    private HostFunctionException Wrong(string problem) => new($"Wrong arguments for {Signature}: {problem}.");

    [GeneratedRegex("[^A-Za-z0-9_]")]
    private static partial Regex NotInName();
}
