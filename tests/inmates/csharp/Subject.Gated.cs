using Hoosegow.Inmate;

namespace TestInmate;

public sealed partial class Subject
{
    /// <summary>Adds 1..20 from its checkpoint, and waits after step 10 until the file /gate/open exists.</summary>
    public static async Task<int> GatedSum(Action<int> yield, Checkpoint<int> checkpoint)
    {
        var total = Enumerable.Range(1, checkpoint.Last).Sum();
        for (var step = checkpoint.Last + 1; step <= 20; step++)
        {
            while (step > 10 && !File.Exists("/gate/open"))
            {
                await Task.Delay(50);
            }

            total += step;
            yield(step);
            checkpoint.Save(step);
        }

        return total;
    }
}
