using Hoosegow.Actors.Cluster.Links;

namespace Hoosegow.Actors.Cluster.Tests;

public sealed class RecordTests
{
    [Fact]
    public void Records_have_the_released_layout_and_survive_every_way_of_cutting_them()
    {
        const string Released = "0300000002AABB" + "0400000000" + "0500000001CC" + "0600000000";
        (RecordKind Kind, string Body)[] records =
        [
            (RecordKind.Input, "AABB"),
            (RecordKind.InputEnd, ""),
            (RecordKind.Event, "CC"),
            (RecordKind.Recall, ""),
        ];

        for (var size = 1; size <= Released.Length / 2; size++)
        {
            var (writer, reader) = (new RecordWriter(), new RecordReader());
            var (sent, received) = ("", new List<(RecordKind, string)>());
            Array.ForEach(records, record => writer.Write(record.Kind, Convert.FromHexString(record.Body)));

            while (writer.Backlog > 0)
            {
                var piece = writer.Take(size);
                sent += Convert.ToHexString(piece);
                reader.Read(piece, (kind, body) => received.Add((kind, Convert.ToHexString(body))));
            }

            Assert.Equal(Released, sent);
            Assert.Equal(records, received);
        }
    }
}
