"""Pictures of alignments, nets and figures, for the screen and for paper."""
