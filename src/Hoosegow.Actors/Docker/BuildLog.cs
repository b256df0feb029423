using Docker.DotNet.Models;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Images;

namespace Hoosegow.Actors.Docker;

/// <summary>What the engine streams in a build or a pull. One that fails still answers 200, and says so here.</summary>
internal sealed class BuildLog(Progress progress) : IProgress<JSONMessage>
{
    private const int LinesInError = 8;

    private readonly Queue<string> _recent = new();
    private readonly Dictionary<string, string?> _layerStates = [];
    private string? _error;

    public void Report(JSONMessage value)
    {
        _error ??= value.Error?.Message ?? value.ErrorMessage;
        foreach (var line in Tool.Lines(value.Stream ?? ChangeOfState(value)))
        {
            progress(line);
            _recent.Enqueue(line);
            if (_recent.Count > LinesInError)
            {
                _recent.Dequeue();
            }
        }
    }

    public void ThrowIfFailed(string action)
    {
        if (_error is not null)
        {
            var context = _recent.Count > 0 ? $" Last lines: {string.Join(" | ", _recent)}" : "";
            throw new RefusalException($"The engine could not {action}: {_error.TrimEnd().TrimEnd('.')}.{context}");
        }
    }

    /// <summary>A layer reports many times a second. Only a change of its state is worth a line.</summary>
    private string ChangeOfState(JSONMessage message)
    {
        var layer = message.ID ?? "";
        var isNews = message.Status is not null && message.Status != _layerStates.GetValueOrDefault(layer);
        _layerStates[layer] = message.Status;
        return isNews ? $"{layer} {message.Status}" : "";
    }
}
