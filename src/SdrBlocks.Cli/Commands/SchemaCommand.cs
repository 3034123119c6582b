using System.CommandLine;
using SdrBlocks.Runtime.Flowgraphs;

namespace SdrBlocks.Cli.Commands;

internal sealed class SchemaCommand : Command
{
    public SchemaCommand()
        : base(
            "schema", "Prints the JSON Schema of flowgraph files, for editors.\n\nExample:\n  sdrblocks schema > flowgraph.schema.json") =>
        SetAction(_ => Terminal.Print(FlowgraphSchema.Of(Library.Catalog)));
}
