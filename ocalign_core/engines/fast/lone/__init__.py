"""Executions of one object: the classic alignment of a trace, without the stages that tie objects together."""
