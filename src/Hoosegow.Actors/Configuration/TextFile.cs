using System.Text;

namespace Hoosegow.Actors.Configuration;

/// <summary>A small file of text, however an editor or a shell saved it.</summary>
internal static class TextFile
{
    /// <exception cref="IOException">It cannot be read, or is not text.</exception>
    public static string Read(string path)
    {
        try
        {
            return Decode(File.ReadAllBytes(path));
        }
        catch (DecoderFallbackException)
        {
            throw new IOException("it is not UTF-8 or UTF-16. Save it as UTF-8.");
        }
        catch (Exception e) when (e is UnauthorizedAccessException or ArgumentException)
        {
            throw new IOException(e.Message);
        }
    }

    private static string Decode(byte[] bytes)
    {
        // A byte order mark wins. Without one, the zero half of the first character gives UTF-16 away.
        var guess = bytes switch
        {
            [not 0, 0, ..] => Encoding.Unicode,
            [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => new UTF8Encoding(encoderShouldEmitUTF8Identifier: false, throwOnInvalidBytes: true),
        };
        using var reader = new StreamReader(new MemoryStream(bytes), guess, detectEncodingFromByteOrderMarks: true);

        // Some tools add a second mark, pad the end with zeros, or close the file with Ctrl-Z.
        var text = reader.ReadToEnd().TrimStart('\ufeff').TrimEnd('\0', '\u001a');
        return text.ReplaceLineEndings("\n");
    }
}
