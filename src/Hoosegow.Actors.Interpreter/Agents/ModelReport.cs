using Hoosegow.Actors.Interpreter.Cells;
using Microsoft.Extensions.AI;

namespace Hoosegow.Actors.Interpreter.Agents;

/// <summary>A cell's result as a model reads it: one text of a bounded length, and then any pictures.</summary>
internal static class ModelReport
{
    private const int MostPictures = 8;
    private const int LargestPicture = 3 << 20;

    private const string StateLost =
        "The interpreter was restarted, so the variables and files of earlier calls are gone.";

    public static List<AIContent> Of(CellResult result, int maxTextLength)
    {
        var pictures = PicturesIn(result);
        var sent = pictures.Where(picture => picture.Data.Length <= LargestPicture).Take(MostPictures).ToList();
        var shown = result.Displays.Select(display => display.Text).Where(text => text != result.Value);
        (string Label, string? Text)[] parts =
        [
            ("", result.Stdout),
            ("stderr:\n", result.Stderr),
            ("displayed:\n", string.Join('\n', shown)),
            ("value:\n", result.Value),
            ("error:\n", result.Error?.Traceback),
            ("files:\n", string.Join('\n', FilesIn(result))),
            ("", string.Join('\n', NotesOn(result, picturesLeftOut: pictures.Count - sent.Count))),
        ];
        var sections = parts
            .Where(part => !string.IsNullOrEmpty(part.Text))
            .Select(part => part.Label + CutInMiddle(part.Text!.TrimEnd('\n'), maxTextLength))
            .DefaultIfEmpty("The code ran, and printed nothing.");
        return [new TextContent(string.Join("\n\n", sections)), .. sent];
    }

    /// <summary>Files count only if no picture was shown, or a figure that is also saved would come twice.</summary>
    private static List<DataContent> PicturesIn(CellResult result)
    {
        var shown = result.Displays.Select(display => display.Png).Where(png => !png.IsEmpty).ToList();
        var candidates = shown.Count > 0 ? shown : result.Files.Values;
        return
        [
            .. from data in candidates
            let mediaType = Pictures.MediaTypeOf(data)
            where mediaType is not null
            select new DataContent(data, mediaType),
        ];
    }

    private static IEnumerable<string> FilesIn(CellResult result) =>
        result
            .Files.Select(file => $"{file.Key} ({file.Value.Length} bytes)")
            .Concat(result.RefusedFiles.Select(file => $"{Wording.SafeLine(file.Key)} (not returned: {file.Value})"))
            .Order(StringComparer.Ordinal);

    private static IEnumerable<string> NotesOn(CellResult result, int picturesLeftOut)
    {
        if (picturesLeftOut > 0)
        {
            yield return $"Pictures left out, for their number or their size: {picturesLeftOut}.";
        }

        var errorSaysAll = result is { Status: CallStatus.Raised, Error: not null };
        if (result.Status != CallStatus.Returned && !errorSaysAll)
        {
            yield return result.Message;
        }

        if (result.StateLost)
        {
            yield return StateLost;
        }
    }

    /// <summary>Never between the two halves of a character.</summary>
    private static string CutInMiddle(string text, int maxLength)
    {
        if (text.Length <= maxLength)
        {
            return text;
        }

        var half = maxLength / 2;
        var start = char.IsHighSurrogate(text[half - 1]) ? text[..(half - 1)] : text[..half];
        var end = char.IsLowSurrogate(text[^half]) ? text[^(half - 1)..] : text[^half..];
        return $"{start}\n[... {text.Length - start.Length - end.Length} characters cut ...]\n{end}";
    }
}
