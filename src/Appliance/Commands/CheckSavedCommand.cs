using System.CommandLine;
using Field.Acquisition;
using Field.Appliance.Pipeline;
using Field.Realtime.Engine;
using Field.Realtime.Imaging;
using Field.Storage.Catalogues;
using Field.Storage.Graphs;

namespace Field.Appliance.Commands;

/// <summary>
/// It serves <c>scripts/check-arm64</c>, which holds the native program's list to the ordinary one's. A state that cannot be restored
/// shows in no other way than by a slow start.
/// </summary>
internal static class CheckSavedCommand
{
    public static Command Create()
    {
        Option<string> job = JobArguments.Job();
        Command command = new("check-saved", "Try every type that a saved state may hold, then save and restore a job.") { job };
        command.Hidden = true;
        command.SetAction(async (parse, cancel) =>
        {
            foreach (Type root in (Type[])[typeof(LineEngine), typeof(ImagerState), typeof(CatalogueRows)])
            {
                foreach ((TypeShape shape, _) in SavedTypes.Under(root, typeof(Stages)))
                    parse.Out.WriteLine(SavedTypes.Exercise(shape));
            }

            string path = parse.GetRequiredValue(job);
            JobOptions options = JobArguments.Options(parse, parse.Settings, JobMode.Live);
            await using (LineJob line = await LineJob.OpenAsync(path, options, cancel))
                line.Saver.Save(cancel);
            await using LineJob again = await LineJob.OpenAsync(path, options, cancel);
            if (!again.IsRestored)
                throw new BadInputException(path, "it did not start from its saved state");
        });
        return command;
    }
}
